import { expect, test } from "vitest";
import { change } from "../read/testing/sample-entry";
import { changeText, diffList, fieldPath, isBlank } from "./changes";

test.each([
  ["Name: Al → Bo", change("name", "Al", "Bo")],
  ["Name: Bo", change("name", null, "Bo", { op: "add" })],
  ["Name: Al (removed)", change("name", "Al", null, { op: "remove" })],
  ["Notes: (empty) → Hi", change("notes", null, "Hi")],
  ["Active: Yes → No", change("active", true, false)],
  ["Lifetime value: 5 → 0", change("lifetime_value", 5, 0)],
  ["IVR flow URL: a → b", change("ivrFlowUrl", "a", "b")],
  ["Team: Sales → (empty)", change("team_id", "t1", null, { old_label: "Sales" })],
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
