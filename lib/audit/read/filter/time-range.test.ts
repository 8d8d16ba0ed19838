import { afterEach, describe, expect, test, vi } from "vitest";
import { timeRange } from "./time-range";

afterEach(() => vi.unstubAllEnvs());

describe.each(["UTC", "America/Santiago", "America/New_York"])("on a server in %s", (server) => {
  test.each([
    ["an ordinary day", undefined, "2026-03-01", "2026-03-01T00:00Z", 24],
    ["a year's last day", "Asia/Kathmandu", "2026-12-31", "2026-12-30T18:15Z", 24],
    ["a day far ahead of UTC", "Pacific/Kiritimati", "2028-02-29", "2028-02-28T10:00Z", 24],
    ["a day that loses an hour", "Europe/Berlin", "2026-03-29", "2026-03-28T23:00Z", 23],
    ["a day that gains an hour", "Europe/Berlin", "2026-10-25", "2026-10-24T22:00Z", 25],
    [
      "a day that gains half an hour",
      "Australia/Lord_Howe",
      "2026-04-05",
      "2026-04-04T13:00Z",
      24.5,
    ],
    ["a day with no midnight", "America/Sao_Paulo", "2018-11-04", "2018-11-04T03:00Z", 23],
    ["a day whose last hour repeats", "America/Sao_Paulo", "2018-02-17", "2018-02-17T02:00Z", 25],
    ["a day with two midnights, east", "Asia/Amman", "2018-10-26", "2018-10-25T21:00Z", 25],
    ["a day with two midnights, west", "Atlantic/Azores", "2018-10-28", "2018-10-28T00:00Z", 25],
    [
      "a day when only Chile's clocks change",
      "America/Sao_Paulo",
      "2018-08-12",
      "2018-08-12T03:00Z",
      24,
    ],
  ])("%s is covered whole", (_, tz, day, start, hours) => {
    vi.stubEnv("TZ", server);
    expect(timeRange({ from: day, to: day, tz })).toEqual({
      first: new Date(start),
      last: new Date(Date.parse(start) + hours * 3_600_000 - 1),
    });
  });
});

test("a time keeps its own offset whatever tz says", () => {
  const { first } = timeRange({ from: "2026-03-01T09:00:00+02:00", tz: "Asia/Tokyo" });
  expect(first).toEqual(new Date("2026-03-01T07:00:00Z"));
});

test.each([
  ["00.001000", "00.001"],
  ["00.001200", "00.002"],
])("a range from second %s starts at %s", (given, expected) => {
  const { first } = timeRange({ from: `2026-03-01T09:00:${given}Z` });
  expect(first).toEqual(new Date(`2026-03-01T09:00:${expected}Z`));
});

test.each([
  { from: "2026-03-02", to: "2026-03-01" },
  { from: "2026-03-01T09:00:00.001Z", to: "2026-03-01T09:00:00Z" },
  { from: "2026-03-01T20:00:00Z", to: "2026-03-01", tz: "Asia/Tokyo" },
])("from $from after to $to is refused, naming both", (range) => {
  expect(() => timeRange(range)).toThrow(
    expect.objectContaining({ status: 400, message: expect.stringMatching(/"from".*"to"/) }),
  );
});
