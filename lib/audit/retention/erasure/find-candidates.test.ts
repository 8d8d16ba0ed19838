import fc from "fast-check";
import { expect, test } from "vitest";
import { findParts, valueIn } from "../../integrity/erasable";
import { updateIndex } from "../../read/search-index/indexer";
import { insertEntries } from "../../read/testing/insert-entries";
import { createTrail } from "../../read/testing/trail";
import { findCandidates, readEntries } from "./find-candidates";
import { lookUp } from "./look-up";
import { patternOf, spellingsOf, textsIn } from "./texts";

const { owner } = await createTrail();

const of = fc.constantFrom;
const LONG = "l".repeat(320);
const IDS = ["42", "4", "u-7", 'a"b', "Ünï 9", `${LONG}a`, `${LONG}b`];
const TEXTS = [
  "Ann Lee",
  "ann@example.com",
  `${"long.".repeat(12)}address@example.com`,
  "+44 20 7946 0123",
  "(030) 123456",
  "Zoë O'Brien-Straße",
  "Nguyễn Văn An",
  "ΟΔΥΣΣΕΑΣ Ελύτης",
  "İpek Işık",
  "山田太郎左衛門尉景元之助",
  'Bo "B\\C" 100%_',
  "𝐀da  Love\tlace",
];

const id = of(...IDS);
// What may stand beside a text: things that a search takes for part of the word, and things that it does not.
const edge = of(
  "",
  "",
  " ",
  "\n",
  "x",
  "jo.",
  "?q=",
  "%22",
  "%3A",
  "%20",
  "™",
  "\u212a",
  "e\u0301",
  "ễ",
  "\u00a0",
  "様",
  "𝐀",
  "²",
  "(",
  LONG,
);
const mention = fc
  .tuple(
    edge,
    of(...TEXTS.flatMap(spellingsOf)),
    of("toString", "toUpperCase", "toLowerCase"),
    edge,
  )
  .map(([before, text, inCase, after]) => before + text[inCase]() + after);
const text = fc.oneof(
  { arbitrary: of("Plain", "Lee Ann"), weight: 5 },
  { arbitrary: mention, weight: 1 },
);
const maybe = (arbitrary) => fc.option(arbitrary, { freq: 2 });
const rareId = fc.oneof({ arbitrary: of("other"), weight: 5 }, { arbitrary: id, weight: 1 });
const value = fc.oneof(
  text,
  text.map((inner) => ({ deep: [{ inner }] })),
);
const change = fc.oneof(
  fc.record({ field: of("notes"), old_value: value, new_value: value }),
  fc.record({
    field: of("owner"),
    old_value: fc.oneof(rareId, of(42, 7)),
    new_value: rareId,
    old_label: text,
  }),
  fc.record({
    field: of("members"),
    new_value: fc.tuple(text, text),
    new_ids: fc.tuple(rareId, rareId),
  }),
);
const entry = fc.record({
  created_at: fc.nat(300).map((hours) => new Date(Date.UTC(2026, 0, 1, hours))),
  resource_id: rareId,
  resource_name: maybe(text),
  user_id: maybe(rareId),
  user_name: maybe(text),
  user_email: maybe(text),
  impersonator_id: maybe(rareId),
  impersonator_name: maybe(text),
  reason: maybe(text),
  details: maybe(fc.record({ filter: value })),
  parents: maybe(
    fc.tuple(fc.record({ resource_type: of("team"), resource_id: rareId, resource_name: text })),
  ),
  changes: fc.array(change, { maxLength: 2 }),
});

const rows = fc.sample(entry, { seed: 17, numRuns: 1500, unbiased: true });
await insertEntries(owner, "acme", rows);
await owner.query("insert into trailbook_audit.logs (organization_id) values ('acme')");
await updateIndex(owner, { fullSize: 250, smallSize: 1 });
// One time is not indexed, and neither are the newest entries.
await owner.query(
  "delete from trailbook_audit.segments where organization_id = 'acme' and starts_at <= $1 and ends_at > $1",
  ["2026-01-06"],
);
await insertEntries(
  owner,
  "acme",
  rows.slice(0, 50).map((row) => ({ ...row, created_at: new Date(Date.now() + 1000) })),
);

const bothWays = async (sought) => [
  await findCandidates(owner, "acme", sought),
  await findCandidates(owner, "acme", { ...sought, scan: true }),
];

test.each(IDS.map((each) => [each.slice(-12), each]))(
  "the index finds the same as a scan for the id %s",
  async (_, each) => {
    const [indexed, scanned] = await bothWays({ ids: [each], texts: [] });
    expect(scanned.length).toBeGreaterThan(100);
    expect(indexed).toEqual(scanned);
  },
);

test.each(TEXTS)("the index finds every entry in which a scan could erase %s", async (each) => {
  const [indexed, scanned] = await bothWays({ ids: [], texts: spellingsOf(each) });
  const erasable = [];
  for await (const found of readEntries(owner, "acme", scanned)) {
    const texts = [...findParts(found).parts.values()].flat().map(valueIn).flatMap(textsIn);
    if (texts.some((inner) => patternOf(each).test(inner))) erasable.push(found.id);
  }
  expect(erasable.length).toBeGreaterThan(4);
  expect(indexed.filter((found) => erasable.includes(found))).toEqual(erasable);
  expect(scanned).toEqual(expect.arrayContaining(indexed));
});

test("only the entries that the index names, and the times that it lacks, are read", async () => {
  const parts = [];
  for await (const part of lookUp(owner, "acme", {
    ids: ["nobody"],
    texts: ["bo@example.com", "Ann Nobody"],
  }))
    parts.push(part);
  expect(parts).toEqual([
    expect.objectContaining({
      from: expect.toSatisfy(Number.isFinite),
      until: expect.toSatisfy(Number.isFinite),
    }),
    expect.objectContaining({ from: expect.toSatisfy(Number.isFinite), until: Infinity }),
  ]);
});
