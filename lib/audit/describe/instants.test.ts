import { expect, test } from "vitest";
import { readableInstant } from "./instants";

const ZONE = "Europe/Berlin";

test.each([
  ["2026-03-01T23:30:05.123456+00:00", "Mar 2, 2026, 00:30:05"],
  ["2026-07-01T10:00:00Z", "Jul 1, 2026, 12:00:00"],
  ["2026-03-01T10:00:00-05:00", "Mar 1, 2026, 16:00:00"],
  ["2026-03-29T02:30:00.5", "Mar 29, 2026, 02:30:00 (no zone)"],
  ["2026-02-30T10:00:00Z", undefined],
  ["2026-03-01", undefined],
  ["Due 2026-03-01T10:00:00Z", undefined],
  ["", undefined],
])("%j reads %j", (text, expected) => {
  expect(readableInstant(text, ZONE)).toBe(expected);
});

test.each([
  ["a later second", "2026-10-25T00:30:01Z", "Oct 25, 2026, 02:30:00"],
  ["itself", "2026-10-25T00:30:00.25Z", "Oct 25, 2026, 02:30:00"],
  ["the same second", "2026-10-25T00:30:00.75Z", "Oct 25, 2026, 02:30:00.25"],
  ["the hour that the clocks repeat", "2026-10-25T01:30:00.25Z", undefined],
])("beside %s, a timestamp shows just enough to tell them apart", (_, beside, expected) => {
  expect(readableInstant("2026-10-25T00:30:00.25Z", ZONE, beside)).toBe(expected);
});
