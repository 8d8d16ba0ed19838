import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { entrySchema } from "../../entry";
import { countEntries } from "./count-entries";
import { facetCounts } from "./facet-counts";
import { getEntry } from "./get-entry";
import { createTrail, parseList } from "../testing/trail";

const { ownerDb: db, readerOf, writeIn, addOrganization, list } = await createTrail();

async function addContacts(organizationId: string, at: string, names: string[]) {
  const data = names.map((name) => ({ organizationId, name }));
  await writeIn(organizationId, () => db.contact.createMany({ data }), {
    actor: { id: `${organizationId}-admin` },
    at: new Date(at),
  });
}

const numbered = (count: number) => Array.from({ length: count }, (_, index) => `No. ${index}`);

for (const id of ["acme", "globex", "days", "busy"]) await addOrganization(id);
// Written out of order, so that ids and times disagree.
await addContacts("acme", "2026-03-02", numbered(30));
await addContacts("acme", "2026-03-01", numbered(29));
await addContacts("globex", "2026-03-01", ["Hank"]);
const { entries: everything } = await list("limit=1000", "acme");

describe("paging", () => {
  test("entries come newest first, with ties in order of id", () => {
    const keys = everything.map(({ created_at, id }) => created_at + id);
    expect(keys).toHaveLength(60);
    expect(keys).toEqual(keys.toSorted().reverse());
  });

  test("a page holds 50 entries unless told", async () => {
    expect((await list("", "acme")).entries).toEqual(everything.slice(0, 50));
  });

  test.each([
    ["page=1&limit=25", 0, 25],
    ["page=2&limit=25", 25, 50],
    ["page=3&limit=25", 50, 60],
    ["page=4&limit=25", 60, 60],
  ])("%s gives entries %i to %i", async (query, start, end) => {
    expect((await list(query, "acme")).entries).toEqual(everything.slice(start, end));
  });

  async function follow(direction: "olderCursor" | "newerCursor", limit: number, page = 1) {
    const pages = [await list(`limit=${limit}&page=${page}`, "acme")];
    for (let cursor; (cursor = pages.at(-1)?.[direction]) && pages.length < 20;) {
      pages.push(await list(`limit=${limit}&cursor=${cursor}`, "acme"));
    }
    return pages.map(({ entries }) => entries);
  }

  test.each([7, 20])("older cursors give each tied entry once, %i at a time", async (limit) => {
    const pages = await follow("olderCursor", limit);
    expect(pages.flat()).toEqual(everything);
    expect(pages).toHaveLength(Math.ceil(60 / limit));
  });

  test.each([7, 20])("newer cursors retrace the same pages of %i", async (limit) => {
    const backwards = await follow("newerCursor", limit, Math.ceil(60 / limit));
    expect(backwards.reverse()).toEqual(await follow("olderCursor", limit));
  });

  test("a page reached by going back leads forward again", async () => {
    const second = await list("limit=7&page=2", "acme");
    const first = await list(`limit=7&cursor=${second.newerCursor}`, "acme");
    expect(await list(`limit=7&cursor=${first.olderCursor}`, "acme")).toEqual(second);
  });

  test("a cursor keeps its place when entries arrive", async () => {
    await addContacts("busy", "2026-03-01", numbered(4));
    const { olderCursor } = await list("limit=2", "busy");
    const next = await list(`cursor=${olderCursor}`, "busy");
    await addContacts("busy", "2026-03-02", numbered(3));
    expect(await list(`cursor=${olderCursor}`, "busy")).toEqual(next);
  });

  test("page and cursor together are refused", async () => {
    const { olderCursor } = await list("", "acme");
    await expect(list(`page=1&cursor=${olderCursor}`, "acme")).rejects.toThrow(
      /"page" or "cursor"/,
    );
  });

  test.each([
    [60, { count: 60, isExact: true }],
    [59, { count: 59, isExact: false }],
  ])("a count of 60 capped at %i is %o", async (cap, total) => {
    expect(await countEntries(readerOf("acme"), {}, cap)).toEqual(total);
  });
});

test.each([
  ["UTC", "2026-03-01", "2026-03-01T00:00:00.000Z", "2026-03-01T23:59:59.999Z"],
  ["Europe/Berlin", "2026-03-29", "2026-03-29T00:00:00.000+01:00", "2026-03-29T23:59:59.999+02:00"],
  [
    "America/New_York",
    "2026-11-01",
    "2026-11-01T00:00:00.000-04:00",
    "2026-11-01T23:59:59.999-05:00",
  ],
])("a day in %s runs from its first millisecond to its last", async (tz, day, first, last) => {
  const [start, end] = [Date.parse(first), Date.parse(last)];
  for (const [name, time] of Object.entries({ before: start - 1, start, end, after: end + 1 })) {
    await addContacts("days", new Date(time).toISOString(), [name]);
  }
  const { entries } = await list(`from=${day}&to=${day}&tz=${tz}`, "days");
  expect(entries.map(({ resource_name }) => resource_name)).toEqual(["end", "start"]);
});

describe("one entry", () => {
  const [entry] = everything;

  test("reads the same by id as in the list", async () => {
    expect(await getEntry(readerOf("acme"), entry!.id)).toEqual(entry);
  });

  test("has exactly the fields of the schema", () => {
    expect(entrySchema.parse(entry)).toEqual(entry);
  });

  test.each([randomUUID(), "7", "' or true --", ""])(
    "is not found by a wrong id (%#)",
    async (id) => {
      expect(await getEntry(readerOf("acme"), id)).toBeUndefined();
    },
  );
});

describe.each([
  ["no organization", []],
  ["another organization", ["globex"]],
])("a viewer with %s", (_, organizationIds) => {
  const reader = readerOf(...organizationIds);
  const { id, resource_id } = everything[0]!;
  const queries = [
    "user_id=acme-admin",
    "user_id=acme-admin&organization_id=all",
    `resource_id=${resource_id}&resource_id=acme`,
    "q=no.&q=acme",
  ];

  test.each(queries.map((query, index) => [index, query]))(
    "lists and counts nothing (%i)",
    async (_, query) => {
      expect((await list(query, "acme")).entries).not.toEqual([]);
      expect((await list(query, ...organizationIds)).entries).toEqual([]);
      expect(await countEntries(reader, parseList(query))).toEqual({ count: 0, isExact: true });
    },
  );

  test("cannot open an entry by its id", async () => {
    expect(await getEntry(reader, id)).toBeUndefined();
  });

  test("is offered only their own facets", async () => {
    const { values: options } = await facetCounts(reader, "actor", { organization_id: ["all"] });
    expect(options.map(({ value }) => value).filter((value) => value !== "Setup")).toEqual(
      organizationIds.map((own) => `${own}-admin`),
    );
  });

  test("gains nothing from a borrowed cursor", async () => {
    const { olderCursor } = await list("limit=1", "acme");
    const { entries } = await list(`cursor=${olderCursor}`, ...organizationIds);
    expect(entries.filter((entry) => entry.organization_id === "acme")).toEqual([]);
  });

  test.each(["acme", "all&organization_id=acme", "missing"])(
    "gets a 404 for organization_id=%s",
    async (asked) => {
      await expect(list(`organization_id=${asked}`, ...organizationIds)).rejects.toMatchObject({
        status: 404,
      });
    },
  );
});

describe("a viewer with two organizations", () => {
  test.each([
    ["", ["acme"]],
    ["organization_id=globex", ["globex"]],
    ["organization_id=globex&organization_id=acme", ["acme", "globex"]],
    ["organization_id=all", ["acme", "globex"]],
  ])("asking [%s] reads %j", async (query, expected) => {
    const { entries } = await list(`${query}&entity=organization`, "acme", "globex");
    expect(entries.map(({ organization_id }) => organization_id).sort()).toEqual(expected);
  });

  test("opens an entry of the second", async () => {
    expect(await getEntry(readerOf("globex", "acme"), everything[0]!.id)).toEqual(everything[0]);
  });
});
