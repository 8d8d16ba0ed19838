import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { createDb } from "../lib/db/client";
import { withActor } from "../packages/prisma/src/context";
import { ADMIN, MANAGER } from "./data/accounts";
import { diceFor } from "./data/random";
import { LARGE, type Member } from "./data/tenants";
import { sentence } from "./data/words";
import { median, millisecondsOf, percentile, type Result } from "./measure";
import { CASES, contactId, drawUnasked, PAIRS, type ReadCase } from "./read-cases";
import type { Server } from "./serve";

const WARM_UP = 3;
const SLOWEST_PAIRS = 3;
const LIVE_POLL_MS = 750;

interface Client {
  server: Server;
  requestIds: string[];
  get(path: string, viewer?: Member): Promise<string>;
}

async function connect(server: Server): Promise<Client> {
  const cookies = new Map<Member, string>();
  for (const viewer of [ADMIN, MANAGER]) cookies.set(viewer, await server.signIn(viewer));
  const { rows } = await server.trail.owner.query<{ id: string }>(
    `select (select request_id from trailbook_audit.entries
             where organization_id = $1 and created_at < now() - day * interval '1 day' and request_id is not null
             order by created_at desc limit 1) as id
     from generate_series(1, 700) day`,
    [LARGE.id],
  );
  return {
    server,
    requestIds: rows.map(({ id }) => id).filter(Boolean),
    async get(path, viewer = ADMIN) {
      const response = await fetch(server.url + path, {
        headers: { cookie: cookies.get(viewer) ?? "" },
        redirect: "manual",
      });
      const body = await response.text();
      // A page that fails after it has begun to stream still has the status 200.
      if (response.status !== 200 || body.includes("data-dgst="))
        throw new Error(`${path} failed with ${response.status}: ${body.slice(0, 300)}`);
      return body;
    },
  };
}

/** Somebody changes a record, and an open feed asks for news, as long as the reading goes on. */
async function keepBusy({ server, get }: Client, stop: AbortSignal): Promise<void> {
  const from = new Date().toISOString();
  const db = createDb(server.trail.owner);
  const random = diceFor(from);
  while (!stop.aborted) {
    // These are the first page of the feed, so they are made like the history's own edits.
    const { id, name, email, addresses, browser, place } = random.ranked(LARGE.members);
    const [country, region, city] = place;
    await withActor(
      {
        actor: { type: "user", organizationId: LARGE.id, id, name, email, role: "agent" },
        request: {
          id: random.uuid(),
          sessionId: random.uuid(),
          ip: random.ranked(addresses),
          userAgent: browser,
          country,
          region,
          city,
        },
      },
      () =>
        db.contact.update({
          where: { id: contactId(random), organizationId: LARGE.id },
          data: { notes: sentence(random) },
        }),
    );
    await get(`/api/audit-logs?from=${from}&limit=1`);
    await sleep(LIVE_POLL_MS);
  }
}

/** The times of each client. They take turns with the same values, so that a slow moment weighs on both. */
async function sample(clients: Client[], readCase: ReadCase, count: number): Promise<number[][]> {
  const times = clients.map((): number[] => []);
  for (let round = 0; round < count; round++) {
    const paths = drawUnasked(
      readCase,
      clients.map(({ requestIds }) => requestIds),
    );
    for (const index of round % 2 ? [0, 1] : [1, 0]) {
      const { get } = clients[index] as Client;
      times[index]?.push(
        await millisecondsOf(async () => {
          for (const path of paths[index] ?? []) await get(path, readCase.viewer);
        }),
      );
    }
  }
  return times;
}

function atP95(work: string, [small = [], large = []]: number[][]): Result {
  const [baseline, value] = [percentile(small, 0.95), percentile(large, 0.95)];
  return { work, value, unit: "ms", baseline, ratio: value / baseline };
}

async function measure(
  clients: Client[],
  readCase: ReadCase,
  samples: number,
  work = readCase.name,
): Promise<Result> {
  await sample(clients, readCase, WARM_UP);
  const result = atP95(work, await sample(clients, readCase, samples));
  console.error(`${work}: ${result.value.toFixed(0)} ms against ${result.baseline?.toFixed(0)}`);
  return result;
}

/** There are too many pairs to give each a full sample, so the slowest are found first. */
async function measurePairs(clients: Client[], samples: number): Promise<Result[]> {
  console.error("Filters in pairs…");
  const tried: { pair: ReadCase; times: number[][]; ratio: number }[] = [];
  for (const pair of PAIRS) {
    const times = await sample(clients, pair, Math.ceil(samples / 20));
    tried.push({ pair, times, ratio: median(times[1] ?? []) / median(times[0] ?? []) });
  }
  const results = [
    atP95(
      `All ${PAIRS.length} pairs of filters`,
      [0, 1].map((side) => tried.flatMap(({ times }) => times[side] ?? [])),
    ),
  ];
  for (const { pair } of tried.sort((a, b) => b.ratio - a.ratio).slice(0, SLOWEST_PAIRS))
    results.push(await measure(clients, pair, samples, `A slowest pair: ${pair.name}`));
  return results;
}

async function measureScripts({ get }: Client): Promise<Result> {
  const page = await get("/settings/audit-logs");
  // Browsers that know modules skip the script that is marked noModule.
  const skipped = /<script src="([^"]+)"[^>]*noModule/i.exec(page)?.[1];
  let bytes = 0;
  for (const path of new Set(page.match(/\/_next\/static\/[\w./~-]+\.js/g)))
    if (path !== skipped) bytes += gzipSync(await get(path)).length;
  return { work: "The feed page's JavaScript, gzipped", value: bytes / 1000, unit: "kB" };
}

/** The 95th percentile of each kind of request on the large trail, against the small one. */
export async function benchReads(
  small: Server,
  large: Server,
  samples: number,
  names?: string[],
): Promise<Result[]> {
  const clients = [await connect(small), await connect(large)];
  const stop = new AbortController();
  async function measureAll(): Promise<Result[]> {
    const results: Result[] = [];
    const chosen = names && [...CASES, ...PAIRS].filter(({ name }) => names.includes(name));
    if (chosen && chosen.length < new Set(names).size)
      throw new Error(
        "--reads takes names as the table has them, such as 'Filter: ip' or 'ip and word'.",
      );
    for (const readCase of chosen ?? CASES) results.push(await measure(clients, readCase, samples));
    if (chosen) return results;
    return [
      ...results,
      ...(await measurePairs(clients, samples)),
      await measureScripts(clients[0] as Client),
    ];
  }
  const [results] = await Promise.all([
    measureAll().finally(() => stop.abort()),
    ...clients.map((client) => keepBusy(client, stop.signal)),
  ]);
  return results;
}
