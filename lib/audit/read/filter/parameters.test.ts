import { expect, test } from "vitest";
import { decodeCursor } from "../results/cursor";
import { filterSchema } from "./filter";
import { listSchema } from "../results/list-entries";
import { parseParameters } from "./parameters";
import { toParameters } from "./to-parameters";

const parse = (query: string) => parseParameters(listSchema, new URLSearchParams(query));
const naming = (name: string) =>
  expect.objectContaining({ status: 400, message: expect.stringContaining(`"${name}"`) });

test.each([
  ["module", "users,contacts"],
  ["resource_type", "team,user"],
  ["entity", "*"],
  ["action", "created,deleted"],
  ["event", "team"],
  ["event", "*.deleted"],
  ["event", "team.up*"],
  ["actor_type", "robot"],
  ["email", "ada"],
  ["emailId", "ada"],
  ["ip", "192.0.2"],
  ["ip", "192.0.2.256"],
  ["ip", "192.0.2.0/24"],
  ["from", "yesterday"],
  ["from", "2026-02-30"],
  ["from", "0000-01-01"],
  ["from", "01/03/2026"],
  ["startTime", "1772323200000"],
  ["to", "2026-03-01T09:30:00"],
  ["date_to", "2026-03-01T25:00:00Z"],
  ["tz", "Mars/Olympus"],
  ["page", "0"],
  ["page", "1.5"],
  ["page", "99999999999999999999"],
  ["limit", "0"],
  ["limit", "-1"],
  ["limit", "1001"],
  ["limit", "1e2"],
  ["pageSize", "ten"],
])("%s=%s is refused by name", (name, value) => {
  expect(() => parse(`${name}=${value}`)).toThrow(naming(name));
});

test.each(Object.keys(listSchema.shape))("%s refuses blank, NUL and overlong values", (name) => {
  for (const value of ["", "+", "a%00@b.c", "a@b.".repeat(300)]) {
    expect(() => parse(`${name}=${value}`)).toThrow(naming(name));
  }
});

test.each(["resourceType", "Action", "action[]", "__proto__", "constructor", "format"])(
  "the unknown parameter %s is refused by name",
  (name) => expect(() => parse(`${name}=x`)).toThrow(naming(name)),
);

test.each([
  ["limit=1&limit=2", "limit"],
  ["from=2026-03-01&start_date=2026-03-02", "start_date"],
])("%s is refused as ambiguous", (query, name) => {
  expect(() => parse(query)).toThrow(naming(name));
});

test("a filter may be repeated 100 times and no more", () => {
  expect(parse("q=a&".repeat(100)).q).toHaveLength(100);
  expect(() => parse("q=a&".repeat(101))).toThrow(naming("q"));
});

test.each([1, 1000])("a limit of %i is accepted", (limit) => {
  expect(parse(`limit=${limit}`)).toEqual({ limit });
});

test.each([
  ["2026-03-01t09:30:00z", "2026-03-01T09:30:00Z"],
  ["2026-03-01%2009:30:00Z", "2026-03-01T09:30:00Z"],
  ["2026-03-01T09:30:00+02:00", "2026-03-01T09:30:00+02:00"],
])("the time %s is read as %s", (given, from) => {
  expect(parse(`from=${given}`)).toEqual({ from });
});

test("a filter survives the trip through a URL", () => {
  const filter = parse("entity=Team&entity=user&q=a%26b+%2B&from=2026-03-01T09:30:00%2B02:00");
  const url = new URLSearchParams(toParameters(filter).toString());
  expect(parseParameters(filterSchema, url)).toEqual(filter);
});

const ID = "01936c5e-7b1a-7c40-9f2e-3d8a51c0b7e4";

test.each([
  ["no structure", "nonsense"],
  ["an unknown direction", `sideways 2026-03-01T00:00:00.000Z ${ID}`],
  ["an impossible day", `older 2026-02-30T00:00:00.000Z ${ID}`],
  ["the year zero", `older 0000-01-01T00:00:00.000Z ${ID}`],
  ["more digits than PostgreSQL reads", `older 2026-03-01T00:00:00.${"0".repeat(200)}Z ${ID}`],
  ["a malformed id", "older 2026-03-01T00:00:00.000Z 7"],
])("a cursor with %s is refused by name", (_, text) => {
  expect(() => decodeCursor(Buffer.from(text).toString("base64url"))).toThrow(naming("cursor"));
});
