import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ACTOR_TYPES } from "../../entry";
import { CRITERION_NAMES, filterSchema } from "../filter/filter";
import { timeRange } from "../filter/time-range";
import { parseSearch } from "./parse-search";
import { printSearch } from "./print-search";
import { QUALIFIERS } from "./qualifiers";
import { wordsOf } from "../filter/words";

const seed = 20261220;
const GONE = "01936c5e-7b1a-7c40-9f2e-3d8a51c0b7e4";
const places = [
  { id: "w1", name: "North Europe" },
  { id: "w2", name: "Twin" },
  { id: "w3", name: "Twin" },
  { id: "w4", name: "twin" },
  { id: "w5", name: "all" },
  { id: "w6", name: "w1" },
  { id: "w7", name: 'The "best"' },
];
const names = { workspace_id: places, organization_id: places };

const syntax = fc.constantFrom(...' "\\-:.*@\n\tab東', "..", "actor:", "text:");
const anyCharacter = fc.string({ unit: "binary", maxLength: 2 });
const text = fc.string({ unit: fc.oneof({ arbitrary: syntax, weight: 4 }, anyCharacter) });
const some = (item) => fc.array(item, { minLength: 1, maxLength: 3 });
const place = fc.constantFrom(GONE, "all", ...places.map(({ id }) => id));
const bound = fc.constantFrom(
  ...["2026-03-01", "2026-03-02", "2026-03-01T23:00:00Z", "2026-03-02T01:30:00.250+05:45"],
);
const VALUES = {
  workspace_id: place,
  event: fc.tuple(text, fc.constantFrom(".*", ".updated")).map((parts) => parts.join("")),
  actor_type: fc.constantFrom(...ACTOR_TYPES),
  email: text.map((local) => `${local}@example.com`),
  ip: fc.oneof(fc.ipV4(), fc.ipV6()),
  country: fc.constantFrom("de", "JP"),
};
const PARAMETERS = {
  ...Object.fromEntries(
    CRITERION_NAMES.flatMap((name) =>
      [name, `not_${name}`].map((key) => [key, some(VALUES[name] ?? text)]),
    ),
  ),
  organization_id: some(place),
  source: fc.constantFrom("application", "trailbook"),
  self: fc.constant("true"),
  last: fc.constantFrom("30m", "7D"),
  from: bound,
  to: bound,
  tz: fc.constantFrom("UTC", "Asia/Tokyo", "America/St_Johns"),
};

function isValid(draft) {
  try {
    return Boolean(timeRange(filterSchema.parse(draft)));
  } catch {
    return false;
  }
}

const filterOf = (keys) =>
  fc
    .subarray(keys, { maxLength: Math.min(keys.length, 6) })
    .chain((chosen) => fc.record(Object.fromEntries(chosen.map((key) => [key, PARAMETERS[key]]))))
    .filter(isValid)
    .map((draft) => filterSchema.parse(draft));

const piece = fc.oneof(
  syntax,
  anyCharacter,
  bound,
  fc.constantFrom(...[...QUALIFIERS.keys(), "constructor", "__proto__"].map((key) => ` ${key}:`)),
);
const line = fc.string({ unit: piece, maxLength: 12 });

describe("for any input", () => {
  test("the parser gives a filter, or a mistake within the line", () => {
    const property = fc.property(line, (typed) => {
      const { filter, mistake } = parseSearch(typed, names);
      if (mistake) {
        expect(typed.slice(mistake.start, mistake.end)).not.toBe("");
        expect(mistake.end).toBeLessThanOrEqual(typed.length);
      } else expect(isValid(filter)).toBe(true);
    });
    fc.assert(property, { seed, numRuns: 2000 });
  });

  test("the generated filters cover every parameter", () => {
    expect(Object.keys(PARAMETERS).sort()).toEqual(Object.keys(filterSchema.shape).sort());
  });

  test.each([
    ["any parameters", Object.keys(PARAMETERS)],
    ["text", ["q", "not_q"]],
    ["dates", ["from", "to", "last", "tz"]],
  ])("printing then parsing gives the same filter, of %s", (_, keys) => {
    const property = fc.property(filterOf(keys), fc.constantFrom({}, names), (filter, known) => {
      expect(parseSearch(printSearch(filter, known), known)).toEqual({ filter });
    });
    fc.assert(property, { seed, numRuns: 1000 });
  });
});

test.each([
  ["", {}],
  ["ada  billing", { q: ["ada billing"] }],
  ['"north europe" -spam', { q: ['"north europe"'], not_q: ["spam"] }],
  ['Actor:"Ada Byron" actor:max', { actor: ["Ada Byron", "max"] }],
  ["-action:delete event:Team.*", { not_action: ["deleted"], event: ["team.*"] }],
  ['workspace:"north europe"', { workspace_id: ["w1"] }],
  ["ip:2001:DB8:0::1 country:de", { ip: ["2001:db8::1"], country: ["DE"] }],
  ["created:2026-03-01..2026-03-31", { from: "2026-03-01", to: "2026-03-31" }],
  ["created:2026-03-01", { from: "2026-03-01", to: "2026-03-01" }],
  ["created:>=2026-03-01", { from: "2026-03-01" }],
  ["created:*..2026-03-01", { to: "2026-03-01" }],
  ["created:7d", { last: "7d" }],
])("%j is read as %j", (typed, filter) => {
  expect(parseSearch(typed, names)).toEqual({ filter });
});

test("a phrase keeps the quotes inside it", () => {
  const { filter } = parseSearch(String.raw`"say \"hi\" now" twice`);
  expect(wordsOf(filter.q[0])).toEqual(['say "hi" now', "twice"]);
});

test("a workspace is printed by name, unless another shares it", () => {
  expect(printSearch({ workspace_id: ["w1", "w2"] }, names)).toBe(
    'workspace:"North Europe" workspace:w2',
  );
});

test.each([
  ["ada «actr:max» type:team", /no qualifier "actr:"/],
  ["🦊 «actor:» max", /needs a value/],
  ['type:team «actor:"Ada By»', /not closed/],
  ["ip:192.0.2.1 «ip:999» ada", /IPv4/],
  ["«-created:7d» ada", /cannot be negated/],
  ["created:7d «created:1d»", /twice/],
  ["«created:2026-02-30» ada", /must be a date/],
  ["ada «created:2026-03-02..2026-03-01» created:7d tz:UTC", /is after/],
  ["«workspace:Mars» «tz:Mars»", /no workspace called "Mars"/],
])("the mistake in %j is where it is marked", (marked, message) => {
  expect(parseSearch(marked.replace(/[«»]/g, ""), names).mistake).toEqual({
    start: marked.indexOf("«"),
    end: marked.indexOf("»") - 1,
    message: expect.stringMatching(message),
  });
});

test("a line of great length is a mistake", () => {
  expect(parseSearch('"\\'.repeat(100_000)).mistake.message).toMatch(/too long/);
});
