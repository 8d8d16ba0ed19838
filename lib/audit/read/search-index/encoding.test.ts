import { expect, test } from "vitest";
import { createSealedTrail, daysAgo } from "../../integrity/testing/sealed-trail";
import { inPoolTransaction } from "../../shared/in-transaction";
import { countEntries } from "../results/count-entries";
import { insertEntries } from "../testing/insert-entries";
import { parseList } from "../testing/trail";
import { countOrdinals } from "./bitmap";
import { hasStart } from "./expression";
import { updateIndex } from "./indexer";
import { uncachedReader } from "./segment-reader";
import { FACTS } from "./terms";
import { expectFreshContents, readSegments } from "./testing/contents";
import { readStoredRows, unpackTerms } from "./testing/term-rows";

const { owner, seal, newOrg, readerOf } = await createSealedTrail();

const WILMA = { id: "wilma", name: "Wilhelmina Quist" };
/** With how many entries each finds. */
const QUERIES = { "q=wilhelm": 300, "q=29": 22, "q=contact&not_user_id=wilma": 300, "q=zzz": 0 };

async function indexedOrg() {
  const org = await newOrg();
  await org.addContacts(300, { at: daysAgo(2), actor: WILMA });
  await org.addContacts(300, { actor: { id: "otto", name: "Otto Ölmann" } });
  await seal();
  await updateIndex(owner, { smallSize: 1, waitMs: 0, settleMs: 0 });
  return org;
}

async function expectAnswers(org, queries) {
  for (const [query, count] of Object.entries(queries)) {
    const counted = await countEntries(readerOf(org.id), parseList(query));
    expect([counted.count, (await org.entries(query)).length], query).toEqual([count, count]);
  }
}

test("every term is found, wherever in its row it is", async () => {
  const org = await indexedOrg();
  expect((await readStoredRows(owner, org.id)).length).toBeGreaterThan(5);
  await expectAnswers(org, QUERIES);
  // A range of all record terms spans many rows.
  const [segment] = await readSegments(owner, org.id);
  const [all] = await uncachedReader(owner).postings([segment], hasStart(FACTS.record).ranges);
  expect(countOrdinals(all)).toBe(segment.size);

  const ids = (await org.entries("resource_type=contact")).map(({ resource_id: id }) => id);
  for (const parity of [0, 1]) {
    const half = ids.sort().filter((_, index) => index % 2 === parity);
    expect((await countEntries(readerOf(org.id), { resource_id: half })).count).toBe(300);
  }
});

test("a block of keys holds times only if an id does not tell one", async () => {
  const org = await newOrg();
  const start = Date.parse("2026-03-01T12:00:00Z");
  const idAt = (time) => `${time.toString(16).padStart(12, "0")}70008000000000000000`;
  await insertEntries(
    owner,
    org.id,
    Array.from({ length: 150 }, (_, n) => ({
      id: idAt(start + (n === 100 ? 999 : n)),
      created_at: new Date(start + n),
    })),
  );
  await seal();
  await updateIndex(owner, { smallSize: 1, waitMs: 0, settleMs: 0 });
  const { rows } = await owner.query(
    `select length(data) from trailbook_audit.segment_parts
     where organization_id = $1 and name like 'keys %' order by name`,
    [org.id],
  );
  // The first block also has the organization's own entry, which is backdated.
  expect(rows.map(({ length }) => length)).toEqual([64 * 24, 64 * 24, 23 * 16 + 1]);
  const from = (n) => `resource_type=contact&from=${new Date(start + n).toISOString()}`;
  await expectAnswers(org, { [from(90)]: 60, [from(140)]: 10 });
});

test("terms as release 1 stored them are read, and amended by an erasure", async () => {
  const org = await indexedOrg();
  await unpackTerms(owner, org.id);
  await expectAnswers(org, QUERIES);

  const segmentIds = async () => (await readSegments(owner, org.id)).map(({ id }) => id);
  const before = await segmentIds();
  expect((await org.erase({ id: WILMA.id })).erased).toBe(300);
  expect(await segmentIds()).toEqual(before);
  await inPoolTransaction(owner, (client) => expectFreshContents(client, org.id));
  await expectAnswers(org, { ...QUERIES, "q=wilhelm": 0 });
});

test("a row that cannot be inflated says what to do", async () => {
  const org = await indexedOrg();
  await owner.query(
    "update trailbook_audit.segment_terms set packed_terms = '\\xff' where organization_id = $1",
    [org.id],
  );
  await expect(org.entries("q=wilhelm")).rejects.toThrow(/damaged. Run `trailbook reindex`/);
});
