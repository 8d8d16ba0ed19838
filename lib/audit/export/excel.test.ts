import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { changeSchema } from "../entry";
import { change, sampleEntry } from "../read/testing/sample-entry";
import { csvFormat } from "./csv";

function rowsOf(fields, options = {}) {
  const format = csvFormat({ layout: "entries", delimiter: ",", fit: "excel", ...options });
  return parse(format.head + format.body([sampleEntry(fields)]), { bom: true, columns: true });
}

const [A, B] = ["a".repeat(9000), "b".repeat(9000)];
const SWAP = { changes: [change("x", A, B), change("y", B, A), change("z", 1, 2)] };
const FAMILY = "👩‍👩‍👧";
const times = (length, make) => Array.from({ length }, (_, index) => make(index));
const withDetails = (details) => ({ metadata: { ...sampleEntry().metadata, details } });

describe.each(["entries", "changes"])("a row for each of the %s fits Excel", (layout) => {
  test.each([
    ["a swap", SWAP],
    ["escapes", { changes: [change("x", '"\\\u0001'.repeat(20_000), "\n".repeat(40_000))] }],
    ["a formula", { reason: `=${"1".repeat(32_766)}` }],
    ["emoji", { changes: [change("x", "😀".repeat(20_000), `a${"😀".repeat(20_000)}`)] }],
    ["many changes", { changes: times(600, (index) => change(`field${index}`, "a", "b")) }],
    [
      "a long list",
      { changes: [change("x", [], times(9000, String), { new_ids: times(9000, String) })] },
    ],
    ["details", withDetails({ deep: [{ text: A.repeat(5) }], [B.repeat(5)]: 1 })],
    ["parents", { parents: times(900, () => sampleEntry().parents[0]) }],
  ])("with %s", (_, fields) => {
    for (const row of rowsOf(fields, { layout })) {
      for (const cell of Object.values(row)) {
        expect(cell.length).toBeLessThanOrEqual(32_767);
        expect(cell.split("\n").length).toBeLessThanOrEqual(254);
        expect(cell).not.toMatch(/\ufffd|\\ud83d/);
      }
      expect(JSON.parse(row.parents)).toBeInstanceOf(Array);
      expect(JSON.parse(row.details)).toBeTypeOf("object");
      if (layout === "entries") changeSchema.array().parse(JSON.parse(row.changes));
    }
    if (layout === "entries") expect(JSON.stringify(rowsOf(fields))).toContain("[cut: ");
  });
});

test("nothing is cut unless it is asked for, or needed", () => {
  expect(JSON.parse(rowsOf(SWAP, { fit: undefined })[0].changes)).toEqual(SWAP.changes);
  expect(rowsOf({})).toEqual(rowsOf({}, { fit: undefined }));
});

test("long values share the room, and short ones stay whole", () => {
  const [x, y, z] = JSON.parse(rowsOf(SWAP)[0].changes);
  expect([x.omitted, y.omitted, z]).toEqual(["cut", "cut", SWAP.changes[2]]);
  const [, kept, cut] = /^(a{7500,})…\[cut: ([\d,]+) more characters]$/.exec(x.old_value);
  expect(kept.length + Number(cut.replace(",", ""))).toBe(9000);
});

test("a difference at the end of a long value survives", () => {
  const changes = [change("terms", `${A}${A} in 30 days`, `${A}${A} in 90 days`)];
  expect(rowsOf({ changes })[0].changes_text).toMatch(/^Terms: \[cut: .*30 days → .*90 days$/);
});

test("a cut falls between characters as a reader sees them", () => {
  const [{ reason }] = rowsOf({ reason: FAMILY.repeat(5000) });
  expect(reason.replaceAll(FAMILY, "")).toMatch(/^…\[cut: /);
});

test.each([
  ["9007199254740993", "'9007199254740993"],
  [0.1234567890123456, "'0.1234567890123456"],
  ["-12345678901234.567", "'-12345678901234.567"],
  [123456789012345, "123456789012345"],
  [-5, "-5"],
])("the number %s is written %s", (value, cell) => {
  const changes = [change("total", 1, value)];
  expect(rowsOf({ changes }, { layout: "changes" })[0].new_value).toBe(cell);
});
