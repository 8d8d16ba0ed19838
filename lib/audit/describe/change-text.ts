// A change in plain text, for files, which have no italics to set our words apart from a user's.

import type { Change, Entry, Json } from "../entry";
import { diffList, fieldLabel, isBlank, sideTexts } from "./changes";
import { emptyWords, exactText } from "./tell-apart";

/** Text that could be taken for no value, or whose outer spaces would be lost. */
const MISLEADING = /^\(?(?:null|JSON null|not set|empty(?: text| list)?)\)?$|^ | $/i;

function inPlainText(text: string, value: Json): string {
  if (!text) return `(${emptyWords(value)})`;
  return text === value && MISLEADING.test(text) ? exactText(text) : text;
}

export function plainSides(change: Change): [before: string, after: string] {
  const [before, after] = sideTexts(change);
  return [inPlainText(before, change.old_value), inPlainText(after, change.new_value)];
}

/** A new or deleted record's empty fields say nothing, but an empty key added to its JSON does. */
export function changesToPrint({ operation, changes }: Entry): Change[] {
  return operation === "update" ? changes : changes.filter((change) => !isBlank(change));
}

export function changeText(change: Change): string {
  const label = fieldLabel(change);
  const [before, after] = plainSides(change);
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
