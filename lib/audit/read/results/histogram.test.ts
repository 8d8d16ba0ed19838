import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { countSelection } from "./count-entries";
import { histogram } from "./histogram";
import { withSelection } from "./open-selection";
import { insertEntries } from "../testing/insert-entries";
import { createTrail } from "../testing/trail";

const { owner, readerOf } = await createTrail();

async function spread(times: (string | number)[], zone: string, filter = {}) {
  const id = randomUUID();
  const dates = times.map((time) => new Date(time));
  await insertEntries(
    owner,
    id,
    dates.map((created_at) => ({ created_at })),
  );
  const to = new Date(Math.max(...dates.map(Number))).toISOString();
  return withSelection(readerOf(id), { to, ...filter }, async (selection) =>
    histogram(selection, await countSelection(selection), zone),
  );
}

const CLOCK_CHANGES = [
  ["Europe/Berlin", "2024-10-27T01:00:00Z"],
  ["America/New_York", "2024-11-03T06:00:00Z"],
  ["America/Santiago", "2024-09-08T04:00:00Z"],
  ["Australia/Lord_Howe", "2024-04-06T15:00:00Z"],
  ["Pacific/Apia", "2011-12-30T10:00:00Z"],
  ["Asia/Kathmandu", "2020-01-01T00:00:00Z"],
];

test("bars have no gaps and hold each entry once, in any zone and at any scale", async () => {
  const units = new Set();
  const property = fc.asyncProperty(
    fc.constantFrom(...CLOCK_CHANGES),
    fc.integer({ min: -3_600_000, max: 3_600_000 }),
    fc.constantFrom(1e3, 5e4, 3e6, 8e7, 5e8, 2e9, 1e10),
    fc.array(fc.integer({ min: 0, max: 100 }), { minLength: 1, maxLength: 8 }),
    async ([zone, moment], shift, scale, steps) => {
      const times = steps.map((step) => Date.parse(moment) + shift - step * scale);
      const { unit, bars } = await spread(times, zone);
      units.add(unit);
      expect(bars.length).toBeLessThan(140);
      expect(bars.reduce((sum, { count }) => sum + count, 0)).toBe(times.length);
      for (const [index, { from, to, count }] of bars.entries()) {
        const [first, last] = [Date.parse(from), Date.parse(to)];
        expect(times.filter((time) => time >= first && time <= last)).toHaveLength(count);
        expect(last).toBeGreaterThan(first);
        if (index > 0) expect(first).toBe(Date.parse(bars[index - 1].to) + 1);
      }
    },
  );
  await fc.assert(property, { seed: 20261220, numRuns: 120 });
  expect(units.size).toBe(7);
});

test.each([
  ["hour", "Asia/Kathmandu", "2024-03-06T12:00:00Z", 2, "2024-03-06T11:15:00.000Z"],
  ["day", "America/St_Johns", "2024-03-06T02:00:00Z", 20, "2024-03-05T03:30:00.000Z"],
  ["week", "Europe/Berlin", "2024-03-10T12:00:00Z", 200, "2024-03-03T23:00:00.000Z"],
  ["month", "Asia/Tokyo", "2020-02-29T20:00:00Z", 1000, "2020-02-29T15:00:00.000Z"],
])("a bar of one %s starts by the clocks of %s", async (unit, zone, oldest, days, from) => {
  const result = await spread([oldest, Date.parse(oldest) + days * 86_400_000], zone);
  expect([result.unit, result.bars[0].from]).toEqual([unit, from]);
});

test("the days after one that skips midnight start at midnight", async () => {
  const { bars } = await spread(["2024-09-08T12:00:00Z", "2024-09-28"], "America/Santiago");
  expect(bars[0]).toMatchObject({
    from: "2024-09-08T04:00:00.000Z",
    to: "2024-09-09T02:59:59.999Z",
  });
});

test.each(["00", "01"])(
  "an hour that the clocks repeat has bars of a second (%s UTC)",
  async (hour) => {
    const times = [`2024-10-27T${hour}:30:00Z`, `2024-10-27T${hour}:30:02Z`];
    const { bars } = await spread(times, "Europe/Berlin");
    expect(bars.map(({ count }) => count)).toEqual([1, 0, 1]);
  },
);

test("the range that was asked for is shown whole, without what lies outside it", async () => {
  const range = { from: "2024-03-01", to: "2024-03-31" };
  const { bars } = await spread(["2024-02-29", "2024-03-10", "2024-04-01"], "UTC", range);
  expect(bars.map(({ count }) => count)).toEqual(Array(31).fill(0).with(9, 1));
});

test("there are no bars when nothing matches", async () => {
  expect((await spread(["2024-03-10"], "UTC", { action: ["deleted"] })).bars).toEqual([]);
});
