// Many small tenants against one large one that has the same entries.

import path from "node:path";
import type { Pool } from "pg";
import { readFeed } from "../lib/access/read-feed";
import { Sealer } from "../lib/audit/integrity/sealer";
import { Vault } from "../lib/audit/integrity/vault";
import type { Filter } from "../lib/audit/read/filter/filter";
import { facetCounts } from "../lib/audit/read/results/facet-counts";
import { indexing, updateIndex } from "../lib/audit/read/search-index/indexer";
import { ENTRY_COLUMN_NAMES } from "../lib/audit/shared/entry-fields";
import { createPool, withConnection } from "../lib/db/connect";
import { openEmbedded } from "../lib/db/embedded/open-embedded";
import { prepareDatabase } from "../lib/db/prepare-database";
import { upgradeTrail } from "../lib/db/upgrade/upgrade-trail";
import { EXTENSIONS } from "../lib/extensions";
import { copyHistory } from "./data/copy-history";
import { diceFor, type Random } from "./data/random";
import { LARGE } from "./data/tenants";
import { WORDS } from "./data/words";
import { median, millisecondsOf, type Result } from "./measure";

const TENANTS = 10_000;
const SEALED = 5000;
const SEALING_ROUNDS = 5;
const READS = 15;
const FACETS = ["actor", "action", "resource_type"] as const;
const DAY_MS = 86_400_000;

type CloseLater = (thing: { close(): Promise<unknown> }) => void;

interface Trail {
  owner: Pool;
  vault: Vault;
  sealer: Sealer;
  /** As the feed's filter names it. */
  organization: string;
  indexingMs: number;
}

async function makeTrail(
  folder: string,
  size: number,
  tenants: number,
  closeLater: CloseLater,
): Promise<Trail> {
  const dataDir = path.join(folder, String(tenants));
  const { ownerUrl, close } = await openEmbedded(dataDir);
  const owner = createPool(ownerUrl, { max: 2 });
  closeLater({ close: () => owner.end().finally(close) });
  await prepareDatabase({ ownerUrl, secret: "benchmark", extensions: EXTENSIONS });
  let made = 0;
  await withConnection(ownerUrl, (client) =>
    copyHistory(client, size, () => ({ organization_id: `tenant ${made++ % tenants}` })),
  );
  await owner.query(
    `begin; set local session_replication_role = replica;
     insert into trailbook_audit.operators values (gen_random_uuid()); commit`,
  );
  const vault = new Vault(path.join(dataDir, "vault"));
  const sealer = new Sealer(owner, vault);
  await sealer.drain();
  const indexingMs = await millisecondsOf(async () => {
    await upgradeTrail(ownerUrl);
    while (await updateIndex(owner));
  });
  await owner.query("vacuum analyze");
  return { owner, vault, sealer, indexingMs, organization: tenants > 1 ? "all" : "tenant 0" };
}

function against(work: string, times: number[], baselines: number[]): Result {
  const [value, baseline] = [median(times), median(baselines)];
  return { work, value, unit: "ms", baseline, ratio: value / baseline };
}

/** Each starts on a day of its own, so that no request is made twice. */
const FEEDS: Record<string, (random: Random) => Filter> = {
  "no filter": () => ({}),
  "one actor": (random) => ({ user_id: [random.any(LARGE.members).id] }),
  "a common word": (random) => ({ q: [WORDS[random.below(100)] ?? ""] }),
  "a rare word": (random) => ({ q: [WORDS[1000 + random.below(2000)] ?? ""] }),
};

async function readPage({ owner, organization }: Trail, given: Filter): Promise<void> {
  const reader = { pool: owner, scope: { organizationIds: ["own"], hasEveryTenant: true } };
  const filter = { ...given, organization_id: [organization] };
  await readFeed(reader, filter, "UTC");
  for (const facet of FACETS) await facetCounts(reader, facet, filter);
}

async function measureFeeds(one: Trail, many: Trail): Promise<Result[]> {
  const results: Result[] = [];
  for (const [name, filterOf] of Object.entries(FEEDS)) {
    const random = diceFor(name);
    const times = new Map([one, many].map((trail): [Trail, number[]] => [trail, []]));
    for (let read = 0; read < READS; read++) {
      const from = new Date(Date.now() - (730 - read) * DAY_MS).toISOString();
      const filter = { ...filterOf(random), from };
      for (const trail of read % 2 ? [one, many] : [many, one])
        times.get(trail)?.push(await millisecondsOf(() => readPage(trail, filter)));
    }
    const work = `The feed over ${TENANTS.toLocaleString("en-US")} tenants: ${name}`;
    results.push(against(work, times.get(many) ?? [], times.get(one) ?? []));
  }
  return results;
}

/** Queues copies of the oldest entries, dated now. `organization` is SQL, in which `n` counts them. */
export async function queueCopies(owner: Pool, organization: string, count: number): Promise<void> {
  const fresh: Record<string, string> = {
    id: "uuidv7()",
    created_at: "now()",
    organization_id: organization,
  };
  await owner.query(
    `with added as (
       insert into trailbook_audit.entries (${ENTRY_COLUMN_NAMES.join()})
       select ${ENTRY_COLUMN_NAMES.map((name) => fresh[name] ?? name).join()}
       from (select *, row_number() over (order by id) - 1 as n from trailbook_audit.entries order by id limit ${count}) oldest
       returning id, organization_id
     ) insert into trailbook_audit.unsealed select * from added`,
  );
}

async function sealNew({ owner, sealer }: Trail, organization: string): Promise<number> {
  await queueCopies(owner, organization, SEALED);
  return millisecondsOf(() => sealer.drain());
}

async function measureSealing(one: Trail, many: Trail): Promise<Result[]> {
  const [single, known, added, flushing]: [number[], number[], number[], number[]] = [
    [],
    [],
    [],
    [],
  ];
  for (let round = 0; round < SEALING_ROUNDS; round++) {
    single.push(await sealNew(one, "'tenant 0'"));
    known.push(await sealNew(many, "'tenant ' || n"));
    if (round === 0) flushing.push(await millisecondsOf(() => many.sealer.settleJournal(Infinity)));
    added.push(await sealNew(many, `'new ${round} ' || n`));
  }
  const work = `Sealing ${SEALED.toLocaleString("en-US")} entries of as many`;
  return [
    against(`${work} tenants`, known, single),
    against(`${work} new tenants`, added, single),
    { work: "Flushing their checkpoints later", value: median(flushing), unit: "ms" },
  ];
}

async function measureIdling(one: Trail, many: Trail): Promise<Result[]> {
  const times: { start: number; rounds: number[] }[] = [];
  for (const { owner, vault } of [one, many]) {
    await owner.query("update trailbook_audit.logs set signed_at = signed_at - interval '1 hour'");
    const [sealer, index] = [new Sealer(owner, new Vault(vault.folder)), indexing(owner)];
    const poll = (): Promise<number> => millisecondsOf(() => sealer.round().then(index));
    const own = { start: await poll(), rounds: [] as number[] };
    for (let round = 0; round < 50; round++) own.rounds.push(await poll());
    times.push(own);
  }
  const [few, lots] = times;
  return [
    against("An idle round of sealing and indexing", lots?.rounds ?? [], few?.rounds ?? []),
    against("The first, which looks for a rollback", [lots?.start ?? NaN], [few?.start ?? NaN]),
  ];
}

export async function benchTenants(
  folder: string,
  size: number,
  closeLater: CloseLater,
): Promise<Result[]> {
  const one = await makeTrail(folder, size, 1, closeLater);
  const many = await makeTrail(folder, size, TENANTS, closeLater);
  const feeds = await measureFeeds(one, many);
  await many.sealer.settleJournal(Infinity);
  return [
    ...feeds,
    against("Indexing them", [many.indexingMs], [one.indexingMs]),
    ...(await measureIdling(one, many)),
    ...(await measureSealing(one, many)),
  ];
}
