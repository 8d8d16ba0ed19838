import { expect, onTestFinished, test } from "vitest";
import { createSealedTrail, daysAgo } from "../../integrity/testing/sealed-trail";
import { FEW_ORGANIZATIONS } from "../results/choose-parts";
import { countEntries } from "../results/count-entries";
import { withSelection } from "../results/open-selection";
import { insertEntries } from "../testing/insert-entries";
import { parseList } from "../testing/trail";
import { indexing, rebuildIndex, updateIndex } from "./indexer";
import { SHARED } from "./shared-segments";
import { expectPlainAnswers } from "./testing/answers";
import { editTerms, storedTerms } from "./testing/term-rows";

const { owner, pool, seal, newOrg, readerOf } = await createSealedTrail();
await owner.query("create index entries_by_clock on trailbook_audit.entries (created_at)");

const operator = { pool, scope: { organizationIds: ["own"], hasEveryTenant: true } };
const ofAll = (query) => parseList(`organization_id=all&${query}`);
const check = (query) =>
  expectPlainAnswers(operator, ofAll(query), { facets: ["actor", "action"], limit: 3 });
const index = () => updateIndex(owner, { fullSize: 20, smallSize: 8, waitMs: 0, settleMs: 0 });
const select = async (text, ...values) => (await owner.query(text, values)).rows;
const isInIndex = async (word) =>
  (await storedTerms(owner)).toLowerCase().includes(word.toLowerCase()) ||
  (
    await select(
      "select from trailbook_audit.segment_parts where encode(data, 'escape') ilike $1",
      `%${word}%`,
    )
  ).length > 0;
const countedInIndex = (reader) =>
  withSelection(reader, ofAll(""), async (selection) => {
    const ranges = await selection.rangesOf(selection.organizationIds[0]);
    return ranges.reduce((sum, { count = 0 }) => sum + count, 0);
  });
const WILMA = { id: "3f0c8f5e-52f4-4b0e-9a43-0d1c2b3a4f55", name: "Wilhelmina Quist" };

/** Many tenants with two entries each, and one with five. */
async function indexedTenants() {
  const org = await newOrg(2, { at: daysAgo(100), actor: { id: "otto", name: "Ottokar" } });
  await org.addContacts(2, { at: daysAgo(10), actor: WILMA });
  for (let n = 0; n <= FEW_ORGANIZATIONS; n++) {
    await insertEntries(owner, `t${n}`, [
      { created_at: daysAgo(50 - n), resource_name: "Paper", user_id: `u${n % 3}` },
      { created_at: daysAgo(n + 1), resource_name: `Zebra ${n}`, resource_id: `z${n}` },
    ]);
    await select("insert into trailbook_audit.logs (organization_id) values ($1)", `t${n}`);
  }
  await seal();
  await index();
  return org;
}

test("small tenants get no segments of their own, and are read together through shared ones", async () => {
  await indexedTenants();
  expect(await select("select distinct organization_id from trailbook_audit.segments")).toEqual([
    { organization_id: SHARED },
  ]);
  expect(await countedInIndex(operator)).toBe(39);
  await insertEntries(owner, "new", [{ created_at: new Date(), resource_name: "Zebra" }]);
  const counts = [];
  for (const query of ["", "q=zeb", 'q="zebra 12"', "user_id=u1", "resource_id=z3", "not_q=paper"])
    counts.push(await check(query));
  expect(counts).toEqual([40, 18, 1, 6, 1, 23]);

  await editTerms(owner, () => "lost");
  await rebuildIndex(owner, ["t1"]);
  expect(await check("q=paper")).toBe(17);
});

test("a tenant whose id is the shared segments' learns nothing from them, nor does a narrowed reader", async () => {
  await indexedTenants();
  expect(await countEntries(readerOf(SHARED), {})).toEqual({ count: 0, isExact: true });
  const scope = { ...operator.scope, organizationIds: ["t1"], slices: [{ actorIds: [] }] };
  expect((await countEntries({ pool, scope }, ofAll(""))).count).toBe(37);
});

test("an erasure and a purge take their words out of the shared segments at once", async () => {
  const org = await indexedTenants();
  expect([await isInIndex("wilhelmina"), await isInIndex("ottokar")]).toEqual([true, true]);
  await org.erase({ id: WILMA.id });
  expect([await isInIndex("wilhelmina"), await check("q=wilhelmina")]).toEqual([false, 0]);
  expect(await countedInIndex(operator)).toBe(39);
  await org.keepFor(90);
  await seal();
  await index();
  expect(await isInIndex("ottokar")).toBe(true);
  await org.cleanUp();
  expect([await isInIndex("ottokar"), await check("user_id=otto")]).toEqual([false, 0]);
  // It has gained a receipt and a period, and lost three entries.
  expect(await countedInIndex(operator)).toBe(38);
  await check("");
});

test("an entry that commits after its time was indexed is found, sealed or not", async () => {
  const org = await indexedTenants();
  const slow = await owner.connect();
  onTestFinished(() => slow.release(true));
  await slow.query("begin");
  await slow.query(
    "insert into trailbook.contacts (organization_id, name) values ($1, 'Latecomer')",
    [org.id],
  );
  await newOrg(2);
  await seal();
  await index();
  expect(await countedInIndex(operator)).toBe(42);
  await slow.query("commit");
  for (const step of [async () => {}, seal, index]) {
    await step();
    expect(await check("q=latecomer")).toBe(1);
  }
  expect(await countedInIndex(operator)).toBe(43);
});

test("a server's indexer looks at every log when it starts, and then only at those that were signed", async () => {
  const org = await newOrg(2, { at: daysAgo(1) });
  const hasSegments = async () =>
    (await select("select from trailbook_audit.segments where organization_id = $1", org.id))
      .length > 0;
  await seal();
  await owner.query("update trailbook_audit.logs set signed_at = now() - interval '1 day'");
  const poll = indexing(owner);
  await poll();
  expect(await hasSegments()).toBe(true);
  await owner.query("delete from trailbook_audit.segments");
  await poll();
  expect(await hasSegments()).toBe(false);
  await org.addContacts(1);
  await seal();
  await poll();
  expect(await hasSegments()).toBe(true);
});
