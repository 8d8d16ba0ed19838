// Erases people who have the same number of entries from a tenant and from one ten times its size.
// Then it times the first search after each erasure and purge, with no indexer running to mend anything.

import type { Pool } from "pg";
import type { EntryRow } from "../lib/audit/entry";
import { Sealer } from "../lib/audit/integrity/sealer";
import { Vault } from "../lib/audit/integrity/vault";
import { countSelection } from "../lib/audit/read/results/count-entries";
import { facetCounts } from "../lib/audit/read/results/facet-counts";
import { histogram } from "../lib/audit/read/results/histogram";
import { entryPage } from "../lib/audit/read/results/list-entries";
import { withSelection } from "../lib/audit/read/results/open-selection";
import { updateIndex } from "../lib/audit/read/search-index/indexer";
import { cleanUp } from "../lib/audit/retention/clean-up";
import { erase } from "../lib/audit/retention/erase";
import { findSubject } from "../lib/cli/erase-subject";
import { createPool, withConnection } from "../lib/db/connect";
import { prepareDatabase } from "../lib/db/prepare-database";
import { withActor } from "../packages/prisma/src/context";
import { copyHistory } from "./data/copy-history";
import { diceFor } from "./data/random";
import { personName, slug, WORDS } from "./data/words";
import { median, millisecondsOf, type Result } from "./measure";

/** More than one full segment of the search index, and quick enough to make. */
const LARGEST = 300_000;
const ROUNDS = 5;
const USUAL_SEARCHES = 10;
const ENTRIES_PER_PERSON = 500;
const HISTORY_DAYS = 730;
const DAYS_PER_PURGE = 15;
/** Words from this rank on are each in a few of every thousand entries. */
const FIRST_WORD = 100;

const random = diceFor("erasure");
/** The first is erased to warm up. */
const PEOPLE = Array.from({ length: ROUNDS + 1 }, (_, index) => {
  const name = personName(random);
  return {
    user_id: random.uuid(),
    user_name: name,
    user_email: `${slug(name)}${index}@large.example`,
  };
});

/** Makes the usual history one tenant's, with each person's entries spread evenly over it. */
function columnsFor(id: string, size: number): () => Partial<EntryRow> {
  const step = Math.floor(size / ENTRIES_PER_PERSON);
  let made = 0;
  return () => {
    const person = made < step * ENTRIES_PER_PERSON ? PEOPLE[made++ % step] : undefined;
    return { ...person, organization_id: id };
  };
}

function asSystem<Value>(organizationId: string, work: () => Promise<Value>): Promise<Value> {
  return withActor({ actor: { type: "system", name: "Benchmark", organizationId } }, work);
}

/** As the command does it: from an email to the receipt. */
async function eraseByEmail(owner: Pool, vault: Vault, log: string, email: string): Promise<void> {
  const { profile } = await findSubject(owner, { actor: email }, [log]);
  const { erased } = await asSystem(log, () =>
    erase(owner, vault, { subject: profile, dryRun: false }),
  );
  // An erasure that missed entries would look fast.
  if (erased < ENTRIES_PER_PERSON)
    throw new Error(`Only ${erased} entries of ${email} were erased.`);
}

function against(work: string, values: number[], baselines: number[]): Result {
  const [value, baseline] = [median(values), median(baselines)];
  return { work, value, unit: "ms", baseline, ratio: value / baseline };
}

/** Milliseconds for a page with its total and histogram, and for that and the list of actors. */
type Search = Record<"page" | "withFacet", number>;

function againstUsual(event: string, after: Search[], usual: Search[]): Result[] {
  const row = (work: string, key: keyof Search): Result =>
    against(
      work,
      after.map((search) => search[key]),
      usual.map((search) => search[key]),
    );
  return [
    row(`First search after ${event}, against the usual`, "page"),
    row(`The same with the actors' facet, after ${event}`, "withFacet"),
  ];
}

async function measure(owner: Pool, vault: Vault, size: number): Promise<Result[]> {
  const reader = { pool: owner, scope: { organizationIds: ["large"] } };
  let rank = FIRST_WORD;
  // A word that has not been asked for before. The facet is the one that every erasure rewrites.
  async function search(): Promise<Search> {
    const filter = { q: [WORDS[rank++] ?? ""] };
    const page = await millisecondsOf(() =>
      withSelection(reader, filter, async (selection) => {
        await entryPage(selection, {});
        await histogram(selection, await countSelection(selection), "UTC");
      }),
    );
    return {
      page,
      withFacet: page + (await millisecondsOf(() => facetCounts(reader, "actor", filter))),
    };
  }
  // Taken before anything is amended, and after as many searches that warm up.
  const searches: Search[] = [];
  for (let count = 0; count < 2 * USUAL_SEARCHES; count++) searches.push(await search());
  const usual = searches.slice(USUAL_SEARCHES);

  const [small, large, afterErasure]: [number[], number[], Search[]] = [[], [], []];
  for (const { user_email: email } of PEOPLE) {
    small.push(await millisecondsOf(() => eraseByEmail(owner, vault, "small", email)));
    large.push(await millisecondsOf(() => eraseByEmail(owner, vault, "large", email)));
    afterErasure.push(await search());
  }

  const [purges, afterPurge]: [number[], Search[]] = [[], []];
  for (let round = 1; round <= ROUNDS; round++) {
    await owner.query(
      `insert into trailbook_audit.retention (organization_id, days) values ('large', $1)
       on conflict (organization_id) do update set days = excluded.days`,
      [HISTORY_DAYS - round * DAYS_PER_PURGE],
    );
    const start = performance.now();
    const { deleted } = await asSystem("large", () => cleanUp(owner, vault, { dryRun: false }));
    purges.push((1000 * (performance.now() - start)) / deleted);
    afterPurge.push(await search());
  }
  return [
    against(
      `Erasing ${ENTRIES_PER_PERSON} entries of ${size.toLocaleString("en-US")}, against of a tenth`,
      large.slice(1),
      small.slice(1),
    ),
    ...againstUsual("an erasure", afterErasure.slice(1), usual),
    ...againstUsual("a purge", afterPurge, usual),
    { work: "Purging 1,000 entries", value: median(purges), unit: "ms" },
  ];
}

export async function benchErasure(
  ownerUrl: string,
  vaultFolder: string,
  wantedSize: number,
): Promise<Result[]> {
  // The small tenant must have room for all the people's entries.
  const size = Math.max(Math.min(wantedSize, LARGEST), 10 * PEOPLE.length * ENTRIES_PER_PERSON);
  await prepareDatabase({ ownerUrl, secret: crypto.randomUUID(), extensions: [] });
  for (const [id, count] of [
    ["small", Math.floor(size / 10)],
    ["large", size],
  ] as const)
    await withConnection(ownerUrl, (client) => copyHistory(client, count, columnsFor(id, count)));
  const [owner, vault] = [createPool(ownerUrl, { max: 2 }), new Vault(vaultFolder)];
  try {
    console.error("Sealing and indexing…");
    await new Sealer(owner, vault).drain();
    while (await updateIndex(owner, { waitMs: 0 }));
    await owner.query("vacuum analyze");
    console.error("Erasing and purging…");
    return await measure(owner, vault, size);
  } finally {
    await owner.end();
  }
}
