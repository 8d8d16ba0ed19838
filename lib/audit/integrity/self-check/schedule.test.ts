import { expect, test } from "vitest";
import { newCheck } from "../check/check-state";
import { NO_PROGRESS } from "./progress";
import { dueAt } from "./schedule";

const HOUR = 3_600_000;
const PACE = { periodMs: 24 * HOUR, sliceSize: 10_000 };

test("ten thousand logs are spread evenly over the day, after its first hour", () => {
  const byHour = Array(24).fill(0);
  for (let n = 0; n < 10_000; n++)
    byHour[Math.floor(dueAt({ organizationId: `t${n}`, seenAt: 0 }, NO_PROGRESS, PACE) / HOUR)]++;
  expect([byHour.length, byHour[0]]).toEqual([24, 0]);
  expect(Math.max(...byHour)).toBeLessThan(520);
});

/** The hours that a pass takes if each slice takes half a second. */
function hoursFor(size) {
  const state = { ...newCheck(), size };
  const progress = { version: 1, startedAt: 0, savedAt: 0, pass: { state, failures: 0 } };
  for (const count of ["checked", "scanned"])
    for (; state[count] < size; state[count] += PACE.sliceSize)
      progress.savedAt = dueAt({ organizationId: "t", seenAt: 0 }, progress, PACE) + 500;
  return progress.savedAt / HOUR;
}

test("a hundred million entries take most of the day, and fifty thousand take minutes", () => {
  expect(hoursFor(100_000_000)).toBeCloseTo(21.6, 1);
  expect(hoursFor(50_000)).toBeLessThan(0.25);
});
