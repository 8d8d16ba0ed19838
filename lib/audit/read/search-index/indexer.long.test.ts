import { describe, expect, test } from "vitest";
import { createSealedTrail, daysAgo } from "../../integrity/testing/sealed-trail";
import { countEntries } from "../results/count-entries";
import { facetCounts } from "../results/facet-counts";
import { insertEntries } from "../testing/insert-entries";
import { parseList } from "../testing/trail";
import { buildSegment } from "./build-segment";
import { rebuildIndex, updateIndex } from "./indexer";
import { editTerms, storedTerms } from "./testing/term-rows";
import { expectPlainAnswers } from "./testing/answers";

const { owner, seal, newOrg, readerOf, tamper, list } = await createSealedTrail();

const AT_ONCE = { fullSize: 40, smallSize: 4, waitMs: 0, settleMs: 0 };
const index = (limits) => updateIndex(owner, { ...AT_ONCE, ...limits });
const select = async (text, ...values) => (await owner.query(text, values)).rows;
const sizes = async ({ id }) =>
  (
    await select(
      "select size - removed as size from trailbook_audit.segments where organization_id = $1 order by ends_at",
      id,
    )
  ).map(({ size }) => size);
const total = (org, query) => countEntries(readerOf(org.id), parseList(query));
const hasTerm = async (word) =>
  (await storedTerms(owner)).toLowerCase().includes(word.toLowerCase()) ||
  (
    await select(
      "select from trailbook_audit.segment_parts where encode(data, 'escape') ilike $1",
      `%${word}%`,
    )
  ).length > 0;

const WILMA = {
  id: "3f0c8f5e-52f4-4b0e-9a43-0d1c2b3a4f55",
  name: "Wilhelmina Quist",
  email: "wq@example.com",
};

/** 120 contacts from 120 days ago on, by two actors in turn, and a period of 90 days. */
async function indexedOrg() {
  const org = await newOrg();
  const workspace = await org.add("workspace", { name: "North" }, { at: daysAgo(130) });
  for (let day = 0; day < 12; day++)
    await org.addContacts(9, {
      at: daysAgo(120.5 - day * 10),
      actor: day % 2 ? WILMA : { id: "otto" },
    });
  for (let day = 0; day < 12; day++)
    await org.add(
      "contact",
      { name: "Placed", workspaceId: workspace.id },
      { at: daysAgo(119.5 - day * 10) },
    );
  await org.keepFor(90);
  await seal();
  await index();
  const dates = `from=${daysAgo(105).toISOString().slice(0, 10)}&to=${daysAgo(40).toISOString().slice(0, 10)}&tz=Asia/Kolkata`;
  const queries = [
    "",
    "resource_type=contact",
    "action=created",
    `user_id=${WILMA.id}`,
    `workspace_id=${workspace.id}`,
    dates,
    `user_id=otto&${dates}`,
    "q=wilhelm",
  ];
  const check = async () => {
    const counts = [];
    for (const query of queries)
      counts.push(
        await expectPlainAnswers(readerOf(org.id), parseList(query), {
          facets: ["actor", "action", "workspace_id"],
        }),
      );
    return counts;
  };
  return { ...org, check };
}

describe("totals, facets and the histogram match a plain count", () => {
  test("after a purge, and after its receipt is indexed", async () => {
    const org = await indexedOrg();
    expect((await org.check())[1]).toBe(120);
    expect((await org.cleanUp()).deleted).toBe(41);
    const counts = await org.check();
    expect(counts[1]).toBe(81);
    await seal();
    await index();
    expect(await org.check()).toEqual(counts);
    expect((await sizes(org)).reduce((sum, size) => sum + size)).toBe(counts[0]);
  });

  test("after an erasure, which takes the person's words out of the index at once", async () => {
    const org = await indexedOrg();
    expect([(await org.check()).at(-1), await hasTerm("wilhelmina")]).toEqual([54, true]);
    expect((await org.erase({ id: WILMA.id })).erased).toBe(54);
    expect([(await org.check()).at(-1), await hasTerm("wilhelmina")]).toEqual([0, false]);
    await seal();
    await index();
    expect([(await org.check())[3], await hasTerm("wilhelmina"), await hasTerm("wq@")]).toEqual([
      54,
      false,
      false,
    ]);
  });
});

test("an entry that commits after its time was indexed is found, sealed or not", async () => {
  const org = await newOrg();
  const slow = await owner.connect();
  await slow.query("begin");
  await slow.query(
    "insert into trailbook.contacts (organization_id, name) values ($1, 'Latecomer')",
    [org.id],
  );
  await org.addContacts(5);
  await seal();
  await index();
  expect(await sizes(org)).toEqual([6]);
  await slow.query("commit");
  slow.release();
  for (const step of [async () => {}, seal, index]) {
    await step();
    expect(await total(org, "q=latecomer")).toEqual({ count: 1, isExact: true });
  }
  expect(await sizes(org)).toEqual([7]);
});

test("an entry that the owner dates into the past is found at once", async () => {
  const org = await indexedOrg();
  await insertEntries(owner, org.id, [{ created_at: daysAgo(50), resource_name: "Imported" }]);
  expect((await total(org, "q=imported")).count).toBe(1);
});

test("an open import neither holds the indexer up nor is left out by it", async () => {
  const org = await indexedOrg();
  const importer = await owner.connect();
  await importer.query("begin");
  await insertEntries(importer, org.id, [{ created_at: daysAgo(1), resource_name: "Imported" }]);
  await org.addContacts(5);
  await seal();
  expect(await index()).toBe(true);
  await importer.query("commit");
  importer.release();
  expect([await index(), (await total(org, "q=imported")).count]).toEqual([false, 1]);
});

test.each([
  ["moved in time", "created_at = now() - interval '100 days'"],
  [
    "given odd parents",
    `parents = '[{"resource_id": "a", "resource_type": {"toString": 1}}, 7, null]'`,
  ],
  [
    "nested very deeply",
    `changes = ('[{"field": "f", "new_value": ' || repeat('[', 3000) || repeat(']', 3000) || '}]')::jsonb`,
  ],
])("an entry that was %s by hand is still indexed", async (_, edit) => {
  const org = await indexedOrg();
  await tamper(`update entries set ${edit} where resource_type = 'retention'`);
  await index();
  expect((await sizes(org)).reduce((sum, size) => sum + size)).toBe(123);
  expect((await total(org, "resource_type=retention")).count).toBe(1);
});

test("long texts end a segment early", async () => {
  const org = await newOrg();
  await seal();
  const rows = Array.from({ length: 64 }, (_, day) => ({
    created_at: daysAgo(70 - day),
    reason: "f".repeat(1_000_000),
  }));
  await insertEntries(owner, org.id, rows);
  await index({ fullSize: 1000 });
  expect(await sizes(org)).toEqual([61, 4]);
});

test("a page too deep to merge from several organizations is refused", async () => {
  await expect(list("organization_id=all&page=102&limit=1000", "a", "b")).rejects.toThrow(
    'Use "cursor"',
  );
});

test.each([
  ["is changed", "update entries set user_name = '[erased]' where organization_id = $1"],
  [
    "is added",
    "insert into entries select (jsonb_populate_record(entries.*, jsonb_build_object('id', gen_random_uuid()))).* from entries where organization_id = $1",
  ],
])("no segment is kept if an entry %s while it is built", async (_, statement) => {
  const org = await newOrg(3);
  const client = await owner.connect();
  const interfering = {
    async query(text, values) {
      if (text.startsWith("insert into trailbook_audit.segments "))
        await tamper(statement, [org.id]);
      return client.query(text, values);
    },
  };
  await client.query("begin");
  const built = await buildSegment(
    interfering,
    { organizationId: org.id, from: -Infinity, until: Date.now() + 1 },
    40,
  );
  await client.query("commit");
  client.release();
  expect([built, await sizes(org)]).toEqual([undefined, []]);
});

test("a trickle of entries is merged into few segments, by two indexers at once", async () => {
  const org = await newOrg();
  await seal();
  for (let round = 0; round < 40; round++) {
    await org.addContacts(1);
    await org.addContacts(1);
    await seal();
    await Promise.all([index({ fullSize: 70 }), index({ fullSize: 70 })]);
  }
  const found = await sizes(org);
  expect([found[0], found.length <= 4]).toEqual([70, true]);
  expect(await expectPlainAnswers(readerOf(org.id), { action: ["created"] })).toBe(81);
});

test("a few new entries wait, and are read from their table meanwhile", async () => {
  const org = await indexedOrg();
  const before = await sizes(org);
  await org.addContacts(3);
  await seal();
  await index({ waitMs: 60_000 });
  expect([await sizes(org), (await total(org, "resource_type=contact")).count]).toEqual([
    before,
    123,
  ]);
});

test("a damaged index shows no entry that it should not, and can be made anew", async () => {
  const org = await indexedOrg();
  await editTerms(owner, (term) => term.replace("uotto", "uotta"));
  expect([await org.entries("user_id=otta"), await org.entries("user_id=otto")]).toEqual([[], []]);
  expect(await org.entries()).toHaveLength(123);
  await rebuildIndex(owner, [org.id]);
  expect(await org.entries("user_id=otto")).toHaveLength(54);
});

test("a count that must try entries one by one stops, and says so", async () => {
  const org = await indexedOrg();
  const reader = readerOf(org.id);
  const phrase = parseList('q="wilhelmina quist"');
  expect(await countEntries(reader, phrase, 54)).toEqual({ count: 54, isExact: true });
  expect(await countEntries(reader, phrase, 53)).toEqual({ count: 53, isExact: false });
  expect(await countEntries(reader, parseList("q=wilhelmina"), 5)).toEqual({
    count: 54,
    isExact: true,
  });

  await insertEntries(owner, "unindexed", Array(10_001).fill({ resource_name: "Bo" }));
  expect(await facetCounts(readerOf("unindexed"), "action", { q: ["bo"] })).toMatchObject({
    is_exact: false,
  });
});

test("a facet with too many different values says that it is not exact, indexed or not", async () => {
  const org = await newOrg();
  await seal();
  const addRows = (count, fields) =>
    insertEntries(
      owner,
      org.id,
      Array.from({ length: count }, (_, row) => ({
        created_at: daysAgo(1),
        changes: Array.from({ length: fields }, (_, n) => ({ field: `f${row}_${n}` })),
      })),
    );
  const fieldsOf = (filter) => facetCounts(readerOf(org.id), "field", parseList(filter));
  await addRows(101, 1000);
  for (const step of [async () => {}, () => index({ fullSize: 1000 })]) {
    await step();
    const { values, is_exact } = await fieldsOf("resource_type=contact");
    expect([values.length, is_exact]).toEqual([1000, false]);
    expect((await fieldsOf("resource_type=contact&not_field=f0_0")).is_exact).toBe(true);
  }
  expect(await sizes(org)).toEqual([102]);
});
