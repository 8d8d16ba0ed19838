import { isBlank } from "../../../../lib/audit/describe/changes";
import { WEEKDAYS } from "../../../../lib/forms/form";
import type { Entry, Change } from "../types";

/** Keys whose natural order is not the alphabet's. */
const IN_ORDER = [...Object.keys(WEEKDAYS), "enabled", "open", "close"];

function sortKey(field: string): string {
  if (field === "name") return "";
  return field.replace(/(?<=\.)[^.]+/g, (key) =>
    IN_ORDER.includes(key) ? String(IN_ORDER.indexOf(key)).padStart(2, "0") : key,
  );
}

/** Reading order: the name, then the rest by the alphabet, but a week from Monday to Sunday. */
export function compareFields(a: string, b: string): number {
  return sortKey(a) < sortKey(b) ? -1 : 1;
}

/** The changes in reading order, with empty fields last. */
export function sortedChanges({ changes }: Entry): Change[] {
  return changes.toSorted(
    (a, b) => Number(isBlank(a)) - Number(isBlank(b)) || compareFields(a.field, b.field),
  );
}

/** Leaves out the fields that a created or deleted record had empty. */
export function filledChanges(entry: Entry): Change[] {
  return sortedChanges(entry).filter((change) => !isBlank(change));
}
