import type { Change, Json } from "../entry";
import { remember } from "./remember";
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
  if (Array.isArray(value)) return value.map(valueText).join(", ");
  if (typeof value !== "object") return String(value);
  return Object.keys(value).length > 0 ? JSON.stringify(value) : "";
}

const JSON_NULL = "JSON null";

export function oldText(change: Change): string {
  return change.json_null === "old" ? JSON_NULL : (change.old_label ?? valueText(change.old_value));
}

export function newText(change: Change): string {
  return change.json_null === "new" ? JSON_NULL : (change.new_label ?? valueText(change.new_value));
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
  const added: string[] = [];
  const kept: string[] = [];
  after.forEach((item, index) => {
    const matches = unmatched.get(change.new_ids?.[index] ?? JSON.stringify(item));
    (matches?.length ? kept : added).push(valueText(item));
    matches?.pop();
  });
  return { added, kept, removed: [...unmatched.values()].flat().map(valueText) };
}

/** Whether a created or deleted record's field held nothing. */
export function isBlank(change: Change): boolean {
  return change.op !== "update" && oldText(change) === "" && newText(change) === "";
}

export function changeText(change: Change): string {
  const label = fieldLabel(change);
  const [before, after] = [oldText(change) || "(empty)", newText(change) || "(empty)"];
  if (change.op === "add") return `${label}: ${after}`;
  if (change.op === "remove") return `${label}: ${before} (removed)`;
  const list = diffList(change);
  if (!list) return `${label}: ${before} → ${after}`;
  const moves = [
    list.added.length ? `added ${list.added.join(", ")}` : "",
    list.removed.length ? `removed ${list.removed.join(", ")}` : "",
  ].filter(Boolean);
  return `${label}: ${moves.length > 0 ? moves.join("; ") : `${before} → ${after}`}`;
}
