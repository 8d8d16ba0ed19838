// What 100 rules cost the sealer. All of them watch the one tenant that gets every entry.

import type { Pool } from "pg";
import { AlertMatcher } from "../lib/audit/alerts/matcher";
import { skipUnwatched } from "../lib/audit/alerts/positions";
import { Sealer } from "../lib/audit/integrity/sealer";
import { Vault } from "../lib/audit/integrity/vault";
import { filterSchema } from "../lib/audit/read/filter/filter";
import { parseParameters } from "../lib/audit/read/filter/parameters";
import { createPool, withConnection } from "../lib/db/connect";
import { prepareDatabase } from "../lib/db/prepare-database";
import { copyHistory } from "./data/copy-history";
import { diceFor } from "./data/random";
import { median, millisecondsOf, type Result } from "./measure";
import { FILTERS } from "./read-cases";
import { queueCopies } from "./tenants";

const RULES = 100;
const ENTRIES = 50_000;
const MATCHED = 10_000;
const ROUNDS = 6;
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
  await skipUnwatched(owner, [TENANT]);
  await addRules(owner);
  await owner.query("vacuum analyze");
  await queueCopies(owner, `'${TENANT}'`, MATCHED);
  await sealer.drain();
  const matchingMs = await millisecondsOf(() => matcher.drain());

  async function timeSealing(hasRules: boolean): Promise<number> {
    await queueCopies(owner, `'${TENANT}'`, ENTRIES);
    await owner.query("checkpoint");
    const stop = new AbortController();
    // They have the earlier rounds' entries to read for all the time that these are sealed.
    const running = hasRules && matcher.drain(stop.signal);
    const milliseconds = await millisecondsOf(() => sealer.drain());
    stop.abort();
    await running;
    return milliseconds;
  }
  await timeSealing(false);
  const [alone, beside]: [number[], number[]] = [[], []];
  for (let round = 0; round < ROUNDS; round++)
    for (const hasRules of round % 2 ? [true, false] : [false, true])
      (hasRules ? beside : alone).push(await timeSealing(hasRules));
  // Rules that read nothing would look cheap.
  const { rowCount: fired } = await owner.query(
    "select 1 from trailbook.alerts where fired_at is not null",
  );
  if (!fired) throw new Error("No rule has fired.");
  const [value, baseline] = [median(beside), median(alone)];
  const work = `Sealing ${ENTRIES.toLocaleString("en-US")} entries beside ${RULES} rules, against alone`;
  return [
    { work, value, unit: "ms", baseline, ratio: value / baseline },
    {
      work: "Entries matched against them all",
      value: (1000 * MATCHED) / matchingMs,
      unit: "a second",
    },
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
