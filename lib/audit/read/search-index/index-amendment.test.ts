import { expect, test } from "vitest";
import { createSealedTrail, daysAgo } from "../../integrity/testing/sealed-trail";
import { cleanUp } from "../../retention/clean-up";
import { liftHold, placeHold } from "../../retention/policy";
import { inPoolTransaction } from "../../shared/in-transaction";
import { countEntries } from "../results/count-entries";
import { facetCounts } from "../results/facet-counts";
import { parseList } from "../testing/trail";
import { forgetAmendedSegments, indexCache } from "./index-cache";
import { updateIndex } from "./indexer";
import { expectPlainAnswers } from "./testing/answers";
import { expectFreshContents, readSegments } from "./testing/contents";

const { owner, pool, vault, seal, newOrg, readerOf } = await createSealedTrail();

const WILMA = {
  id: "3f0c8f5e-52f4-4b0e-9a43-0d1c2b3a4f55",
  name: "Wilhelmina Quist",
  email: "wq@example.com",
};

/** In segments of about 100. Three actors add contacts in turn, 30 in each millisecond, and half are past 90 days. */
async function indexedOrg() {
  const org = await newOrg();
  const actors = [WILMA, { id: "otto", name: "Otto Ölmann" }, { id: "zed", name: "Zed" }];
  const times = Array.from({ length: 10 }, (_, step) => daysAgo(135 - 10 * step));
  for (let turn = 0; turn < 30; turn++)
    await org.addContacts(10, { at: times[Math.floor(turn / 3)], actor: actors[turn % 3] });
  await org.add(
    "contact",
    { name: "Ephemeral" },
    { at: daysAgo(95.5), actor: { id: "gone", name: "Goner" } },
  );
  await org.keepFor(90);
  await seal();
  await updateIndex(owner, { fullSize: 100, smallSize: 1, waitMs: 0, settleMs: 0 });
  return org;
}

const cover = async (org) =>
  (await readSegments(owner, org.id)).map(({ from, until }) => [from, until]);

async function expectRightIndex(org) {
  await inPoolTransaction(owner, (client) => expectFreshContents(client, org.id));
  for (const query of ["not_user_id=otto", "q=wilhelm"])
    await expectPlainAnswers(readerOf(org.id), parseList(query), { facets: ["actor"] });
}

test("a purge leaves every segment in place, with what a new one would have", async () => {
  const org = await indexedOrg();
  const before = await cover(org);
  const hold = { name: "Case", reason: "A dispute", kind: "actor", subject_id: "zed" };
  const holdId = await org.as(() => placeHold(pool, hold));
  expect((await org.cleanUp()).deleted).toBe(102);
  expect(await cover(org)).toEqual(before);
  await expectRightIndex(org);

  // These share their millisecond with purged entries.
  for (const { id } of (await org.entries("user_id=zed")).slice(-2))
    expect(await expectPlainAnswers(readerOf(org.id), { q: [id] }, { facets: [] })).toBe(1);

  await org.as(() => liftHold(pool, holdId, "Settled"));
  expect((await org.cleanUp()).deleted).toBe(50);
  expect(await cover(org)).toEqual(before);
  expect((await readSegments(owner, org.id)).map(({ size, removed }) => size - removed)).toEqual([
    0, 90, 61,
  ]);
  await expectRightIndex(org);
});

test("segments that are purged whole become one empty one", async () => {
  const org = await indexedOrg();
  await owner.query("update trailbook_audit.retention set next_days = 50");
  await org.cleanUp();
  expect(await readSegments(owner, org.id)).toMatchObject([
    { from: -Infinity, size: 0 },
    { size: 61, removed: 30 },
  ]);
  await expectRightIndex(org);
});

test("an erasure leaves every segment in place too, also after a purge", async () => {
  const org = await indexedOrg();
  const before = await cover(org);
  expect((await org.erase({ id: WILMA.id })).erased).toBe(100);
  await expectRightIndex(org);
  await org.cleanUp();
  expect((await org.erase({ id: "otto" })).erased).toBe(50);
  expect(await cover(org)).toEqual(before);
  await expectRightIndex(org);
});

test("a server's cache neither answers with an erased name nor keeps it", async () => {
  const org = await indexedOrg();
  const actors = async () => JSON.stringify(await facetCounts(readerOf(org.id), "actor", {}));
  const cached = () => JSON.stringify([...indexCache.values()]);
  await forgetAmendedSegments(pool);
  expect(await actors()).toContain("Wilhelmina");
  await forgetAmendedSegments(pool);
  expect(cached()).toContain("Wilhelmina");
  await org.erase({ id: WILMA.id });
  expect(await actors()).not.toContain("Wilhelmina");
  await forgetAmendedSegments(pool);
  expect(cached()).not.toContain("Wilhelmina");
  expect(cached()).toContain("Otto");
});

test("a segment that does not have what is erased is dropped, and a scan still finds the person", async () => {
  const org = await indexedOrg();
  await owner.query("delete from trailbook_audit.segment_terms where organization_id = $1", [
    org.id,
  ]);
  expect((await org.erase({ id: WILMA.id }, true)).erased).toBe(0);
  expect((await org.erase({ id: WILMA.id, scan: true })).erased).toBe(100);
  expect(await cover(org)).toEqual([]);
});

test("a segment from before there were terms for erasure is read around, and amended", async () => {
  const org = await indexedOrg();
  await owner.query(
    "update trailbook_audit.segments set has_erasure_terms = false where organization_id = $1",
    [org.id],
  );
  const before = await cover(org);
  expect((await org.erase({ id: WILMA.id })).erased).toBe(100);
  expect(await cover(org)).toEqual(before);
  await expectRightIndex(org);
});

test("a purge by the application's role, which cannot amend segments, drops them", async () => {
  const org = await indexedOrg();
  await org.as(() => cleanUp(pool, vault, { dryRun: false }));
  expect(await cover(org)).toHaveLength(1);
  expect((await countEntries(readerOf(org.id), { q: ["ephemeral"] })).count).toBe(0);
});
