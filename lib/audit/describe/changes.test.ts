import fc from "fast-check";
import { expect, test } from "vitest";
import { change } from "../read/testing/sample-entry";
import { changeText } from "./change-text";
import { diffList, fieldPath, isBlank, sideTexts } from "./changes";
import { emptyWords } from "./tell-apart";

test.each([
  ["Name: Al → Bo", change("name", "Al", "Bo")],
  ["Name: Bo", change("name", null, "Bo", { op: "add" })],
  ["Name: Al (removed)", change("name", "Al", null, { op: "remove" })],
  ["Notes: (not set) → Hi", change("notes", null, "Hi")],
  ["Active: Yes → No", change("active", true, false)],
  ["Lifetime value: 5 → 0", change("lifetime_value", 5, 0)],
  ["IVR flow URL: a → b", change("ivrFlowUrl", "a", "b")],
  ["Team: Sales → (not set)", change("team_id", "t1", null, { old_label: "Sales" })],
  ["External ID: 1 → 2", change("external_id", 1, 2)],
  ["Hours › monday › opens at: 8 → 9", change("hours.monday.opens_at", 8, 9)],
  ["Headers › X-Api.Version: 1 → 2", change("headers.X-Api\\.Version", 1, 2)],
  ["Tags: added c; removed a", change("tags", ["a", "b"], ["b", "c"])],
  ["Tags: added a", change("tags", null, ["a"])],
  ["Tags: a, b → b, a", change("tags", ["a", "b"], ["b", "a"])],
  ["Tags: a → b, c", change("tags", "a", ["b", "c"])],
  ['Steps: added {"wait":5}', change("steps", [], [{ wait: 5 }])],
])("a change reads: %s", (text, given) => {
  expect(changeText(given)).toBe(text);
});

test.each([
  ["a.b", ["a", "b"]],
  ["a\\.b", ["a.b"]],
  ["a\\\\.b", ["a\\", "b"]],
  ["a..🎉", ["a", "", "🎉"]],
  ["", [""]],
])("the field %j has the path %j", (field, path) => {
  expect(fieldPath(field)).toEqual(path);
});

test("a list tells namesakes apart by id", () => {
  const swap = change("members", ["Bo"], ["Bo"], { old_ids: ["1"], new_ids: ["2"] });
  expect(diffList(swap)).toEqual({ added: ["Bo"], removed: ["Bo"], kept: [] });
});

test("a list counts repeated items", () => {
  expect(diffList(change("tags", ["a", "a"], ["a"]))).toEqual({
    added: [],
    removed: ["a"],
    kept: ["a"],
  });
});

test.each([
  [null, true],
  ["", true],
  [[], true],
  [{}, true],
  [0, false],
  [false, false],
])("whether a new field holding %j is blank is %s", (value, expected) => {
  expect(isBlank(change("field", null, value, { op: "add" }))).toBe(expected);
});

test.each([
  [null, "", "(not set) → (empty text)"],
  ["", " ", '(empty text) → " "'],
  [null, [], "(not set) → (empty list)"],
  [{}, null, "(empty) → (not set)"],
  [null, "null", '(not set) → "null"'],
  ["(not set)", null, '"(not set)" → (not set)'],
  [1, "1", '1 → "1"'],
  [true, "Yes", 'true → "Yes"'],
  ["Bo", "Bo ", '"Bo" → "Bo "'],
  ["Al ", "Bo", '"Al " → Bo'],
  ["a b", "a  b", '"a b" → "a \\u0020b"'],
  ["a b", "a\u00a0b", '"a b" → "a\\u00a0b"'],
  ["a\nb", "a\r\nb", '"a\\nb" → "a\\r\\nb"'],
  ["admin", "ad\u200bmin", '"admin" → "ad\\u200bmin"'],
  ["é", "e\u0301", '"é" → "e\\u0301"'],
  ["a", ["a"], '"a" → ["a"]'],
  [["a"], ["a", ""], 'added ""'],
  [[1, 2], [2, "1"], 'added "1"; removed 1'],
  [["a, b"], ["a", "b"], 'added "a", "b"; removed "a, b"'],
])("%j to %j reads: %s", (before, after, text) => {
  expect(changeText(change("x", before, after))).toBe(`X: ${text}`);
});

test("JSON's null is neither an empty column nor text", () => {
  const toJsonNull = (value) => changeText(change("x", value, null, { json_null: "new" }));
  expect(toJsonNull(null)).toBe("X: (not set) → JSON null");
  expect(toJsonNull("JSON null")).toBe('X: "JSON null" → null');
});

test("two records of one name are told apart by their ids", () => {
  const names = { old_label: "Sales", new_label: "Sales" };
  expect(changeText(change("team_id", 1, 2, names))).toBe("Team: 1 → 2");
});

test("no two different values look the same on a page", () => {
  const text = fc.string({
    unit: fc.constantFrom(..." \t\n\u00a0\u200b\u00ad\ufe0f1,"),
    maxLength: 2,
  });
  const item = fc.oneof(text, fc.constantFrom(null, 1, true, "Yes", {}));
  const value = fc.oneof(item, fc.array(item, { maxLength: 2 }));
  const seen = (shown) =>
    shown
      .replace(/[\u200b\u00ad\ufe0f]/g, "")
      .replace(/\s+/g, " ")
      .trim();
  fc.assert(
    fc.property(value, value, (before, after) => {
      fc.pre(JSON.stringify(before) !== JSON.stringify(after));
      const [left, right] = sideTexts(change("x", before, after));
      expect(seen(left || emptyWords(before))).not.toBe(seen(right || emptyWords(after)));
    }),
    { seed: 16, numRuns: 5000 },
  );
});
