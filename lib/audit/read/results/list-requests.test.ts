import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeCursor } from "./cursor";
import { listRequests } from "./list-requests";
import { withSelection } from "./open-selection";
import { insertEntries } from "../testing/insert-entries";
import { createTrail } from "../testing/trail";

const { owner, readerOf } = await createTrail();

/** `rows` are oldest first, three to a millisecond. */
async function feedOf(rows: object[]) {
  const id = randomUUID();
  const timed = rows.map((row, index) => ({ created_at: new Date(1e12 + index / 3), ...row }));
  const entries = await insertEntries(owner, id, timed);
  return {
    entries,
    page: (query = {}) =>
      withSelection(readerOf(id), query, (selection) => listRequests(selection, query)),
  };
}

const outline = ({ groups }) =>
  groups.map(({ mainEntry, count }) => [mainEntry.metadata.request_id, count]);
const of = (request_id: string, count = 1) => Array(count).fill({ request_id });

function groupsOf(newestFirst) {
  const groups = new Map();
  for (const { id, request_id } of newestFirst)
    groups.set(request_id ?? id, [request_id, (groups.get(request_id ?? id)?.[1] ?? 0) + 1]);
  return [...groups.values()];
}

test("every entry is on exactly one page, going either way", async () => {
  const requests = fc.array(fc.constantFrom("a", "b", "c", "d", null), {
    minLength: 1,
    maxLength: 20,
  });
  const property = fc.asyncProperty(
    requests,
    fc.integer({ min: 1, max: 3 }),
    async (ids, limit) => {
      const { entries, page } = await feedOf(ids.map((request_id) => ({ request_id })));
      const all = entries.toReversed();
      const indexOf = (cursor) => all.findIndex(({ id }) => id === decodeCursor(cursor).id);
      const expectSpan = (shown, start, end) => {
        expect(shown.groups.length).toBeLessThanOrEqual(limit);
        expect(outline(shown)).toEqual(groupsOf(all.slice(start, end)));
      };

      let [shown, start] = [await page({ limit }), 0];
      expect(shown.newerCursor).toBeNull();
      while (shown.olderCursor) {
        const end = indexOf(shown.olderCursor) + 1;
        expectSpan(shown, start, end);
        [shown, start] = [await page({ limit, cursor: shown.olderCursor }), end];
      }
      expectSpan(shown, start, all.length);
      while (shown.newerCursor) {
        const end = start;
        shown = await page({ limit, cursor: shown.newerCursor });
        start = shown.newerCursor ? indexOf(shown.newerCursor) : 0;
        expectSpan(shown, start, end);
      }
      expect(start).toBe(0);
    },
  );
  await fc.assert(property, { seed: 20261220, numRuns: 40 });
});

test("a large request is one row, with another's entry in the middle of it", async () => {
  const { page } = await feedOf([
    ...of("old"),
    ...of("big", 700),
    ...of("edit"),
    ...of("big", 300),
  ]);
  const first = await page({ limit: 2 });
  expect(outline(first)).toEqual([
    ["big", 1000],
    ["edit", 1],
  ]);
  expect(first.groups[0]).toMatchObject({
    from: new Date(1e12).toISOString(),
    to: new Date(1e12 + 333).toISOString(),
  });
  const second = await page({ limit: 2, cursor: first.olderCursor });
  expect(outline(second)).toEqual([["old", 1]]);
  expect(await page({ limit: 2, cursor: second.newerCursor })).toEqual(first);
});

test.each([
  ["its event", ["insert", null, "insert"], 1],
  ["its first change to a row", ["link", "delete", "update"], 1],
  ["its first change to a list", ["link", "link"], 0],
])("a request can be led by %s", async (_, operations, index) => {
  const { entries, page } = await feedOf(
    operations.map((operation) => ({ request_id: "r", operation })),
  );
  expect((await page()).groups).toMatchObject([{ mainEntry: { id: entries[index].id } }]);
});

test("a row counts only the entries that the filter selects", async () => {
  const { page } = await feedOf([...of("r", 2), { request_id: "r", action: "deleted" }]);
  expect(outline(await page({ action: ["updated"] }))).toEqual([["r", 2]]);
});

test("asking for a request opens it", async () => {
  const { page } = await feedOf([...of("r", 2), ...of("other")]);
  expect(outline(await page({ request_id: ["r"] }))).toEqual([
    ["r", 1],
    ["r", 1],
  ]);
});
