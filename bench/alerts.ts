// What 100 rules cost the sealer. All of them watch the one tenant that gets every entry.

import type { Pool } from "pg";
import { AlertMatcher } from "../lib/audit/alerts/matcher";
import { BATCH_SIZE } from "../lib/audit/integrity/queue";
import { Sealer } from "../lib/audit/integrity/sealer";
import { Vault } from "../lib/audit/integrity/vault";
import { filterSchema } from "../lib/audit/read/filter/filter";
import { parseParameters } from "../lib/audit/read/filter/parameters";
import { createPool, withConnection } from "../lib/db/connect";
import { prepareDatabase } from "../lib/db/prepare-database";
import { MATCHING_MS } from "../lib/server/alert-jobs";
import { repeat } from "../lib/server/repeat";
import { copyHistory } from "./data/copy-history";
import { diceFor } from "./data/random";
import { median, millisecondsOf, type Result } from "./measure";
import { FILTERS } from "./read-cases";
import { queueCopies } from "./tenants";

const RULES = 100;
const ENTRIES = 50_000;
const ROUNDS = 5;
const TENANT = "watched";

/** Every kind of filter in turn, words too, each with a threshold for one actor. */
async function addRules(owner: Pool): Promise<void> {
  const random = diceFor("alerts");
  const draws = Object.values(FILTERS).filter((draw) => draw !== FILTERS.dates);
  const filters = Array.from({ length: RULES }, (_, index) => {
    const query = draws[index % draws.length]?.({ random, requestIds: [random.uuid()] });
    return parseParameters(filterSchema, new URLSearchParams(query));
  });
  await owner.query("insert into trailbook.organizations (id, name) values ($1, $1)", [TENANT]);
  await owner.query(
    `insert into trailbook.alerts (organization_id, name, owner_id, filter, watched, threshold, window_minutes, counted_by, channel)
     select $1, 'Rule', $2, filter, array[$1], 20, 5, 'actor', 'none' from jsonb_array_elements($3) filter`,
    [TENANT, random.uuid(), JSON.stringify(filters)],
  );
}

async function measure(owner: Pool, rulesPool: Pool, vault: Vault): Promise<Result[]> {
  const sealer = new Sealer(owner, vault);
  const matcher = new AlertMatcher(rulesPool, async () => ({
    scope: { organizationIds: [TENANT] },
  }));
  await sealer.drain();
  await addRules(owner);
  await owner.query("vacuum analyze");
  await matcher.drain();

  const [alone, beside, matching]: [number[], number[], number[]] = [[], [], []];
  for (let round = 0; round < ROUNDS; round++) {
    await queueCopies(owner, `'${TENANT}'`, ENTRIES);
    alone.push(await millisecondsOf(() => sealer.drain()));
    matching.push(await millisecondsOf(() => matcher.drain()));

    await queueCopies(owner, `'${TENANT}'`, ENTRIES);
    const stop = new AbortController();
    // As the server runs it, but with entries waiting from the start.
    await sealer.round();
    const running = repeat(() => matcher.drain(stop.signal), MATCHING_MS, stop.signal);
    beside.push((await millisecondsOf(() => sealer.drain())) / (1 - BATCH_SIZE / ENTRIES));
    stop.abort();
    await running;
    await matcher.drain();
  }
  // Rules that read nothing would look cheap.
  const { rowCount: fired } = await owner.query(
    "select 1 from trailbook.alerts where fired_at is not null",
  );
  if (!fired) throw new Error("No rule has fired.");
  const against = (work: string, times: number[]): Result => {
    const [value, baseline] = [median(times), median(alone)];
    return { work, value, unit: "ms", baseline, ratio: value / baseline };
  };
  return [
    against(
      `Sealing ${ENTRIES.toLocaleString("en-US")} entries beside ${RULES} rules, against alone`,
      beside,
    ),
    against("Matching them, against sealing them", matching),
    { work: "Rules that fired", value: fired, unit: "rules" },
  ];
}

export async function benchAlerts(ownerUrl: string, vaultFolder: string): Promise<Result[]> {
  await prepareDatabase({ ownerUrl, secret: crypto.randomUUID(), extensions: [] });
  await withConnection(ownerUrl, (client) =>
    copyHistory(client, ENTRIES, () => ({ organization_id: TENANT })),
  );
  const [owner, rulesPool] = [createPool(ownerUrl, { max: 2 }), createPool(ownerUrl)];
  return measure(owner, rulesPool, new Vault(vaultFolder)).finally(() =>
    Promise.all([owner.end(), rulesPool.end()]),
  );
}
