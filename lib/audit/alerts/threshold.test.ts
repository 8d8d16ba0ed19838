import fc from "fast-check";
import { expect, test } from "vitest";
import { countMatches } from "./threshold";

const rule = (threshold, windowMinutes = 5, countedBy = "all") => ({
  threshold,
  windowMinutes,
  countedBy,
});
const at = (minute, more = {}) => ({
  id: `${minute}`,
  created_at: new Date(minute * 60_000),
  ...more,
});

/** Each list of minutes is one batch, and the tallies are stored in between. Returns each firing's count. */
function countsOf(threshold, ...batches) {
  let stored = "[]";
  return batches.flatMap((batch) => {
    const tallies = new Map(JSON.parse(stored));
    const firings = countMatches(
      threshold,
      tallies,
      batch.map((match) => (match.id ? match : at(match))),
    );
    stored = JSON.stringify([...tallies]);
    return firings.map(({ count }) => count);
  });
}

test.each([
  ["too few", rule(3), [[0, 1]], []],
  ["just enough, at the window's edge", rule(3), [[0, 1, 5]], [3]],
  ["just too slowly", rule(3), [[0, 1, 5.01]], []],
  ["a window that slides", rule(3), [[0], [4], [7], [8]], [3]],
  ["a late commit that fills an earlier window", rule(3), [[0, 2], [20, 40], [1]], [3]],
  [
    "a burst",
    rule(3),
    [
      [0, 1, 2, 3, 4],
      [6, 9, 13],
    ],
    [5],
  ],
  [
    "two bursts",
    rule(1),
    [
      [0, 1],
      [7, 8],
    ],
    [2, 2],
  ],
  ["what a firing told of is not counted again", rule(2, 60), [[0, 1], [62]], [2]],
  ["a commit from long before a burst", rule(1), [[30], [10], [31]], [1, 1]],
  ["a trickle, once an hour", rule(1), [Array.from({ length: 40 }, (_, n) => n * 4)], [16, 16, 8]],
])("%s", (_, threshold, batches, counts) => {
  expect(countsOf(threshold, ...batches)).toEqual(counts);
});

test.each([
  ["actor", { user_id: "ada" }, { user_id: "bo" }],
  ["actor", { actor_type: "database", user_name: "x" }, { actor_type: "system", user_name: "x" }],
  [
    "record",
    { organization_id: "a", resource_id: "1" },
    { organization_id: "b", resource_id: "1" },
  ],
  ["address", { ip: "192.0.2.1" }, { ip: "192.0.2.2" }],
  ["tenant", { organization_id: "a" }, { organization_id: "b" }],
])("each %s is counted apart", (countedBy, one, other) => {
  expect(countsOf(rule(2, 5, countedBy), [at(0, one), at(1, other)])).toEqual([]);
  expect(countsOf(rule(2, 5, countedBy), [at(0, one), at(1, other), at(2, one)])).toEqual([2]);
});

test("many actors at once make one firing, and a later one their own", () => {
  const crowd = Array.from({ length: 500 }, (_, n) => at(n / 1000, { user_id: `u${n}` }));
  expect(countsOf(rule(1, 5, "actor"), [...crowd, at(3, { user_id: "late" })])).toEqual([500, 1]);
});

test("it fires if and only if some window is full, however the entries are cut into batches", () => {
  const gaps = fc.array(fc.integer({ min: 0, max: 8 }), { maxLength: 30 });
  fc.assert(
    fc.property(gaps, fc.integer({ min: 1, max: 6 }), fc.nat(30), (steps, threshold, cut) => {
      const minutes = steps.map((_, index) => steps.slice(0, index + 1).reduce((a, b) => a + b));
      const isFull = minutes.some(
        (start) => minutes.filter((m) => m >= start && m <= start + 5).length >= threshold,
      );
      const whole = countsOf(rule(threshold), minutes);
      expect(whole.length > 0).toBe(isFull);
      expect(countsOf(rule(threshold), minutes.slice(0, cut), minutes.slice(cut))).toHaveLength(
        whole.length,
      );
    }),
    { seed: 7, numRuns: 500 },
  );
});
