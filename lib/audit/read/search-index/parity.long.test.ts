import fc from "fast-check";
import { expect, test } from "vitest";
import { filterSchema } from "../filter/filter";
import { insertEntries } from "../testing/insert-entries";
import { createTrail } from "../testing/trail";
import { updateIndex } from "./indexer";
import { expectPlainAnswers, FACETS } from "./testing/answers";

const { owner, readerOf } = await createTrail();

const LONG = "k".repeat(300);
const START = Date.parse("2026-03-01T00:00:00Z");
const of = (...values) => fc.constantFrom(...values);
const maybe = (arbitrary) => fc.option(arbitrary, { freq: 3 });
const some = (arbitrary, maxLength = 2) => fc.array(arbitrary, { minLength: 1, maxLength });

const userId = of("ada", "max", "eve", "ad");
const recordId = of("c1", "c10", 'c"1', "ada", "t\n1", `${LONG}a`, `${LONG}b`);
const type = of("contact", "Contact", "team", "team.member", "user", "OrderLine", "order_lines");
const moduleName = of(
  "users",
  "users.teams",
  "security.trail",
  "database",
  "Users.Roles",
  "usersx",
  "contacts",
);
const action = of("updated", "created", "Approved", "login", "log");
const workspace = of("w1", "w2", "W1", "\u{1F600}", "\uFFFD");
const email = of("ada@acme.example", "Ada@New.example", "max@acme.example");
const name = of("Ada", "ÅDA Lovelace", "Max", "Søren");
const field = of("name", "Name", "hours.monday.open", "hours.friday", "hoursx", "tags");
const ip = of("10.0.0.1", "10.0.0.10", "::1");
const country = of("DE", "JP");
const request = of("r1", "r2", "r11", LONG, `${LONG}x`);
const actorType = of("user", "api_key", "external");
const piece = of(
  ...[
    "north",
    "Nor",
    "euROPE",
    "Große",
    "strasse",
    "İstanbul",
    "Οδυσσέας",
    "фёдор",
    "12",
    "50%",
    "a_b",
    "(x)",
    "\\",
  ],
  ...[
    "東京都渋谷区のカフェです",
    "渋谷",
    "ｶﾌｪ",
    "서울",
    "שָׁלוֹם",
    "\u{1F600}",
    "\u{20BB7}",
    "\uFB01n",
    "\u00A8",
    "\u0301",
  ],
  ...["w".repeat(45), "@", ".", "-", "\u0001"],
);
const text = fc
  .array(fc.tuple(piece, of(" ", " ", "", "\n", "\u00A0")), { minLength: 1, maxLength: 4 })
  .map((parts) => parts.flat().join(""));
const value = fc.oneof(text, of(null, 12.5, 1e-7, true), some(text), fc.record({ north: text }));
// Few enough that many tie.
const time = fc
  .integer({ min: 0, max: 400 })
  .map((step) => new Date(START + step * 1_700_003).toISOString());

const entry = fc.record({
  created_at: time,
  workspace_id: maybe(workspace),
  module: moduleName,
  resource_type: type,
  resource_id: recordId,
  resource_name: maybe(text),
  parents: maybe(some(fc.record({ resource_type: type, resource_id: recordId }))),
  action,
  actor_type: actorType,
  user_id: maybe(userId),
  user_name: maybe(name),
  user_email: maybe(email),
  impersonator_id: of(null, null, null, null, "eve"),
  changes: fc.array(
    fc.record({
      field,
      op: of("update"),
      old_value: value,
      new_value: value,
      new_ids: some(piece),
    }),
    { maxLength: 2 },
  ),
  reason: maybe(piece),
  ip: maybe(ip),
  request_id: maybe(request),
  country: maybe(country),
});

const entryIds = [];
for (const [id, numRuns] of [
  ["acme", 1200],
  ["globex", 300],
]) {
  const rows = fc.sample(entry, { seed: numRuns, numRuns, unbiased: true });
  entryIds.push(...(await insertEntries(owner, id, rows)).map((row) => row.id));
  await owner.query("insert into trailbook_audit.logs (organization_id) values ($1)", [id]);
}
await updateIndex(owner, { fullSize: 150, smallSize: 1 });
// Gaps at the start, in the middle and at the end.
await owner.query(
  `delete from trailbook_audit.segments where id in (
     select id from (select id, row_number() over (order by ends_at) as n from trailbook_audit.segments where organization_id = 'acme') numbered
     where n in (1, 4)
   ) or organization_id = 'globex' and not is_full`,
);

const word = fc.tuple(text, fc.nat(6), fc.nat(50)).map(
  ([whole, start, length]) =>
    [...whole]
      .slice(start % 3, start + length + 1)
      .join("")
      .trim() || "n",
);
const pasted = fc
  .tuple(
    fc.oneof(recordId, userId, request, type, of("order line", "team member"), of(...entryIds)),
    of("toString", "toUpperCase"),
    of("", "", " north", " c1"),
  )
  .map(([name, inCase, more]) => name[inCase]() + more);
const CRITERIA = {
  workspace_id: workspace,
  module: moduleName,
  resource_type: type,
  resource_id: recordId,
  action,
  event: of("team.*", "contact.updated", "team.member.*", "team.member.log", "user.approved"),
  actor_type: actorType,
  actor: fc.oneof(userId, email, name),
  user_id: userId,
  email,
  field: fc.oneof(field, of("hours")),
  request_id: request,
  ip,
  country,
  q: fc.oneof(
    word,
    pasted,
    word.map((phrase) => `"${phrase}"`),
    of("12.5", "0.0000001", "true", "update", "acme.ex"),
  ),
};
const condition = fc.oneof(
  ...Object.entries(CRITERIA).flatMap(([key, values]) => [
    { weight: key === "q" ? 8 : 2, arbitrary: fc.record({ [key]: some(values) }) },
    { weight: 1, arbitrary: fc.record({ [`not_${key}`]: some(values) }) },
  ]),
  {
    weight: 1,
    arbitrary: of({ self: "true" }, { source: "application" }, { source: "trailbook" }),
  },
  { weight: 3, arbitrary: of({ organization_id: ["all"] }, { organization_id: ["globex"] }) },
  {
    weight: 5,
    arbitrary: fc.tuple(time, time).map((ends) => ({ from: ends.sort()[0], to: ends[1] })),
  },
);
const slice = fc.record(
  {
    modules: some(moduleName),
    workspaceIds: fc.array(workspace, { maxLength: 2 }),
    actorIds: some(userId),
    records: fc.record({ type, ids: some(recordId) }),
  },
  { requiredKeys: [] },
);

test("the trail has segments and gaps", async () => {
  const { rows } = await owner.query(
    "select count(*)::int, sum(size)::int from trailbook_audit.segments",
  );
  expect(rows[0].count).toBeGreaterThanOrEqual(7);
  expect(rows[0].sum).toBeLessThan(1200);
});

test("a customer's reads agree with a plain scan", async () => {
  const lowerType = type.map((name) => name.toLowerCase());
  const customers = fc.record({
    about: fc.record({ types: some(lowerType), id: recordId }, { requiredKeys: [] }),
    except: fc.record({
      modules: some(moduleName, 1),
      types: fc.array(lowerType, { maxLength: 1 }),
      lists: some(fc.record({ type: lowerType, list: field })),
    }),
  });
  let nonEmpty = 0;
  await fc.assert(
    fc.asyncProperty(customers, async (slice) => {
      const { pool, scope } = readerOf("acme");
      const options = { facets: ["resource_type"], limit: 7, page: 1 };
      if (await expectPlainAnswers({ pool, scope: { ...scope, slices: [slice] } }, {}, options))
        nonEmpty++;
    }),
    { seed: 7, numRuns: 20, endOnFailure: true },
  );
  expect(nonEmpty).toBeGreaterThan(8);
});

test("ids and types, wanted or not, agree with a plain scan", async () => {
  let nonEmpty = 0;
  await fc.assert(
    fc.asyncProperty(pasted, of("q", "q", "not_q"), async (text, key) => {
      const filter = { [key]: [text], organization_id: ["all"] };
      const options = { facets: ["resource_type"] };
      if (await expectPlainAnswers(readerOf("acme", "globex"), filter, options)) nonEmpty++;
    }),
    { seed: 7, numRuns: 30, endOnFailure: true },
  );
  expect(nonEmpty).toBeGreaterThan(20);
}, 300_000);

test("every read agrees with a plain scan, under any filter and scope", async () => {
  let nonEmpty = 0;
  await fc.assert(
    fc.asyncProperty(
      fc.array(condition, { maxLength: 3 }),
      fc.oneof(of(undefined), of(undefined), fc.array(slice, { maxLength: 3 })),
      fc.record({ facets: some(of(...FACETS), 1), limit: of(1, 7, 60), page: of(1, 2, 5, 19) }),
      async (conditions, slices, options) => {
        const { pool, scope } = readerOf("acme", "globex");
        const filter = filterSchema.parse(Object.assign({}, ...conditions));
        if (await expectPlainAnswers({ pool, scope: { ...scope, slices } }, filter, options))
          nonEmpty++;
      },
    ),
    { seed: 7, numRuns: 150, endOnFailure: true },
  );
  expect(nonEmpty).toBeGreaterThan(90);
}, 300_000);
