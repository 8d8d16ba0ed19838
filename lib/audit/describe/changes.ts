import type { Change, Json } from "../entry";
import { remember } from "./remember";
import { exactText, looks, tellApart } from "./tell-apart";
import { capitalize, toWords } from "./words";

/** Splits a field into its column and JSON keys. A dot or backslash in a key is escaped. */
export function fieldPath(field: string): string[] {
  const parts = [""];
  for (const [token] of field.matchAll(/\\?[^]/g)) {
    if (token === ".") parts.push("");
    else parts[parts.length - 1] += token.slice(-1);
  }
  return parts;
}

type Named = Pick<Change, "field" | "old_label" | "new_label">;

/** JSON keys may be users' own text, such as header names, so only snake_case ones are reworded. */
function wordsOf(field: string, isReference: boolean): { column: string; label: string } {
  const [name = "", ...keys] = fieldPath(field);
  const column = toWords(isReference ? name.replace(/_id$|Id$/, "") : name);
  const path = keys.map((key) => (/^[a-z_]+$/.test(key) ? toWords(key) : key));
  return { column, label: [capitalize(column), ...path].join(" › ") };
}

const plainWords = remember((field) => wordsOf(field, false));
const referenceWords = remember((field) => wordsOf(field, true));

function fieldWords({ field, old_label, new_label }: Named): ReturnType<typeof wordsOf> {
  return old_label === undefined && new_label === undefined
    ? plainWords(field)
    : referenceWords(field);
}

/** The column alone, in words: `team_id` is "team" when its values come with names. */
export function columnWords(change: Named): string {
  return fieldWords(change).column;
}

export function fieldLabel(change: Named): string {
  return fieldWords(change).label;
}

export function valueText(value: Json): string {
  if (value === null) return "";
  if (typeof value === "boolean") return value ? "Yes" : "No";
  if (Array.isArray(value)) return value.map(itemText).join(", ");
  if (typeof value !== "object") return String(value);
  return Object.keys(value).length > 0 ? JSON.stringify(value) : "";
}

/** An empty item of a list would otherwise leave no trace. */
function itemText(item: Json): string {
  const text = valueText(item);
  return looks(text) ? text : exactText(item);
}

const JSON_NULL = "JSON null";

export function oldText(change: Change): string {
  return change.json_null === "old" ? JSON_NULL : (change.old_label ?? valueText(change.old_value));
}

export function newText(change: Change): string {
  return change.json_null === "new" ? JSON_NULL : (change.new_label ?? valueText(change.new_value));
}

/** Both sides, which read the same only if they are. */
export function sideTexts(change: Change): [before: string, after: string] {
  return tellApart([oldText(change), newText(change)], [change.old_value, change.new_value]);
}

export interface ListDiff {
  added: string[];
  removed: string[];
  kept: string[];
}

/** How a list changed, or undefined if the values are not lists. */
export function diffList(change: Change): ListDiff | undefined {
  const [before, after] = [change.old_value ?? [], change.new_value ?? []];
  if (!Array.isArray(before) || !Array.isArray(after)) return undefined;
  if (change.old_value === null && change.new_value === null) return undefined;

  // Ids tell apart two items with one name, and counting keeps repeated items right.
  const unmatched = new Map<string, Json[]>();
  before.forEach((item, index) => {
    const key = change.old_ids?.[index] ?? JSON.stringify(item);
    unmatched.set(key, [...(unmatched.get(key) ?? []), item]);
  });
  const added: Json[] = [];
  const kept: Json[] = [];
  after.forEach((item, index) => {
    const matches = unmatched.get(change.new_ids?.[index] ?? JSON.stringify(item));
    (matches?.length ? kept : added).push(item);
    matches?.pop();
  });
  const removed = [...unmatched.values()].flat();
  const [lost, gained] = [valueText(removed), valueText(added)];
  const text = tellApart([lost, gained], [removed, added])[0] === lost ? itemText : exactText;
  return { added: added.map(text), kept: kept.map(itemText), removed: removed.map(text) };
}

/** Whether a created or deleted record's field held nothing. */
export function isBlank(change: Change): boolean {
  return change.op !== "update" && oldText(change) === "" && newText(change) === "";
}
