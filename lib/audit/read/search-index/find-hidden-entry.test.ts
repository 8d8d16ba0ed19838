import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { createSealedTrail, daysAgo } from "../../integrity/testing/sealed-trail";
import { rebuildIndex, updateIndex } from "./indexer";
import { SHARED } from "./shared-segments";
import { isErasureTerm } from "./terms";
import { editTerms, unpackTerms } from "./testing/term-rows";

const { owner, tamper, seal, newOrg } = await createSealedTrail();
await owner.query("create index entries_by_clock on trailbook_audit.entries (created_at)");

const WILMA = { id: randomUUID(), name: "Wilma Quist" };
const ADVICE = [expect.stringMatching(/search index.*miss entry .* `trailbook reindex`/)];

/** Few enough entries for all to be sampled, in one segment of `kept`. */
async function indexedOrg(kept = "own") {
  const org = await newOrg(3, { at: daysAgo(100) });
  await org.addContacts(4, { at: daysAgo(1), actor: WILMA });
  await seal();
  await updateIndex(owner, { waitMs: 0, settleMs: 0 });
  const keptId = kept === "own" ? org.id : SHARED;
  await tamper("delete from segments where organization_id <> $1", [keptId]);
  expect(await tamper("select size from segments")).toEqual([{ size: 8 }]);
  return org;
}

const misspell = () => editTerms(owner, (term) => term.replace("xquist", "xquisu"));

const EDITS = {
  "a word is changed": misspell,
  "its terms are deleted": () => tamper("delete from segment_terms"),
  "its terms are garbage": () => tamper("update segment_terms set packed_terms = 'garbage'"),
  "its keys are deleted": () => tamper("delete from segment_parts where name like 'keys%'"),
  "it is said to be empty": () => tamper("update segments set size = 0"),
  "an entry is marked as purged": () =>
    tamper(`update segments set removed = 1;
      insert into segment_parts select organization_id, id, 'removed', '\\x0300' from segments`),
};

describe.each(["own", "shared"])("in an organization's %s segment, verify", (kept) => {
  test.each(Object.entries(EDITS))("finds that %s", async (_, edit) => {
    const org = await indexedOrg(kept);
    await edit();
    expect(await org.findings()).toEqual(ADVICE);
  });

  test("finds nothing before and after a purge and an erasure", async () => {
    const org = await indexedOrg(kept);
    expect(await org.findings()).toEqual([]);
    await org.erase({ id: WILMA.id, type: "user" });
    await tamper("insert into retention (organization_id, days) values ($1, 30)", [org.id]);
    await org.cleanUp();
    expect(await tamper("select removed from segments")).toEqual([{ removed: 4 }]);
    expect(await org.verify()).toMatchObject({ findings: { named: [] }, erased: 4 });
  });
});

test("a segment of release 1 needs no terms for erasures, and an edit of it is found", async () => {
  const org = await indexedOrg();
  await editTerms(owner, (term) => (isErasureTerm(term) ? `${term[0]}gone\x02` : term));
  await tamper("update segments set has_erasure_terms = false");
  await unpackTerms(owner, org.id);
  expect(await org.findings()).toEqual([]);
  await tamper("update segment_terms set terms = array_replace(terms, $1, $2)", [
    "xquist\x02",
    "xquisu\x02",
  ]);
  expect(await org.findings()).toEqual(ADVICE);
});

test("reindexing mends the fault", async () => {
  const org = await indexedOrg();
  await misspell();
  await rebuildIndex(owner, [org.id]);
  expect(await org.findings()).toEqual([]);
});
