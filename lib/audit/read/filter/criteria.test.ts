import { describe, expect, test } from "vitest";
import { facetCounts, facetSchema } from "../results/facet-counts";
import { CRITERION_NAMES } from "./filter";
import { insertEntries } from "../testing/insert-entries";
import { change } from "../testing/sample-entry";
import { createTrail, parseList } from "../testing/trail";

const { owner, readerOf, list } = await createTrail();
const ada = { user_id: "ada", user_name: "Ada Byron", user_email: "ada@old.example" };
const max = { user_id: "max", user_name: "Max", user_email: "max@acme.example" };
const hoursAgo = (hours: number) => new Date(Date.now() - hours * 3_600_000);
const ENTRIES = {
  early: {
    ...ada,
    created_at: hoursAgo(100),
    workspace_id: "europe",
    ip: "192.0.2.1",
    country: "DE",
    changes: [change("hours.open", 1, 2), change("hours.close", 1, 2), change("name", "a", "b")],
  },
  renamed: {
    ...ada,
    created_at: hoursAgo(30),
    user_name: "Ada Lovelace",
    user_email: "Ada@new.example",
    module: "users.accounts",
    resource_type: "user",
    resource_id: "ada",
    country: "JP",
    changes: [change("name", "a", "b")],
  },
  joined: {
    ...max,
    created_at: hoursAgo(5),
    resource_type: "Team",
    action: "member_added",
    parents: [{ resource_type: "user", resource_id: "max" }],
  },
  acting: { ...max, created_at: hoursAgo(4), impersonator_id: "ada" },
  stranger: { created_at: hoursAgo(3), user_name: "Unknown", user_email: "ada@new.example" },
  outside: { created_at: hoursAgo(2), actor_type: "external", user_id: "bo@idp" },
  job: { created_at: hoursAgo(0.1), actor_type: "system", user_name: "Cleanup" },
};
const ALL = Object.keys(ENTRIES);
await insertEntries(
  owner,
  "acme",
  Object.entries(ENTRIES).map(([request_id, row]) => ({ request_id, ...row })),
);
await insertEntries(owner, "globex", [{ user_id: "ada", user_email: "ada@globex.example" }]);

async function labels(query: string) {
  const { entries } = await list(query, "acme");
  return entries.map(({ metadata }) => metadata.request_id).reverse();
}

test.each([
  ["actor=max", "joined acting"],
  ["actor=ADA BYRON", "early"],
  ["actor=cleanup", "job"],
  ["actor=ada", "early renamed acting"],
  ["actor=ada@new.example", "early renamed acting stranger"],
  ["actor=bo@idp", "outside"],
  ["actor=ada@globex.example", ""],
  ["country=de&country=jp", "early renamed"],
  ["self=true", "renamed joined"],
  ["last=30m", "job"],
  ["last=6h&not_actor_type=user", "outside job"],
  ["last=2d&user_id=ada", "renamed"],
  ["last=2d&from=2000-01-01&user_id=ada", "renamed"],
  ["not_user_id=ada&not_user_id=max", "stranger outside job"],
  ["resource_id=max&not_resource_type=team", ""],
])("%s selects [%s]", async (query, expected) => {
  expect((await labels(query)).join(" ")).toBe(expected);
});

const SAMPLES = {
  workspace_id: "europe",
  module: "users",
  resource_type: "team",
  resource_id: "max",
  action: "member_added",
  event: "user.*",
  actor_type: "system",
  actor: "ada@old.example",
  user_id: "ada",
  email: "max@acme.example",
  field: "hours",
  request_id: "job",
  ip: "192.0.2.1",
  country: "DE",
  q: "lovelace",
};

test.each(CRITERION_NAMES)(
  "not_%s selects the rest, entries with no value included",
  async (name) => {
    const selected = await labels(`${name}=${SAMPLES[name]}`);
    expect(selected).not.toEqual([]);
    expect(await labels(`not_${name}=${SAMPLES[name]}`)).toEqual(
      ALL.filter((label) => !selected.includes(label)),
    );
  },
);

test.each(["country=Germany", "self=false", "last=0d", "last=2w", "not_ip=x", "not_tz=UTC"])(
  "%s is refused by name",
  (query) => expect(() => parseList(query)).toThrow(`"${query.split("=")[0]}"`),
);

describe("facets", () => {
  const counts = async (facet, query = "", reader = readerOf("acme")) =>
    (await facetCounts(reader, facet, parseList(query))).values;

  test("come commonest first, from the entries that the filter selects", async () => {
    expect(await counts("resource_type", "user_id=ada&user_id=max")).toEqual([
      { value: "contact", name: null, count: 2 },
      { value: "team", name: null, count: 1 },
      { value: "user", name: null, count: 1 },
    ]);
  });

  test("give each actor once, under their latest name and email", async () => {
    expect(await counts("actor", "user_id=ada")).toEqual([
      { value: "Ada@new.example", name: "Ada Lovelace", count: 2 },
    ]);
  });

  test("count an entry once for a column, however many of its leaves changed", async () => {
    expect(await counts("field")).toMatchObject([
      { value: "name", count: 2 },
      { value: "hours", count: 1 },
    ]);
  });

  test("keep to a narrowed scope", async () => {
    const reader = readerOf("acme");
    reader.scope.slices = [{ modules: ["users"] }];
    expect(await counts("country", "", reader)).toMatchObject([{ value: "JP" }]);
  });

  // An actor also selects what they did as someone else.
  test.each(facetSchema.shape.facet.options.filter((facet) => facet !== "actor"))(
    "of %s each select as many entries as they count",
    async (facet) => {
      const values = await counts(facet);
      expect(values).not.toEqual([]);
      for (const { value, count } of values)
        expect(await labels(`${facet}=${value}`), value).toHaveLength(count);
    },
  );
});
