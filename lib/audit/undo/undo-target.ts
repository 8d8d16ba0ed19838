import { fieldPath } from "../describe/changes";
import type { Change, Json } from "../entry";

/** What planning an undo has to ask about the record. Columns go by their names in the trail. */
export interface UndoTarget {
  /** Undefined to have the column's name put into words. */
  labelOf(column: string): string | undefined;
  /** Why the column, or this field inside it, cannot be changed in the existing record; undefined if it can. */
  whyNotUpdatable(column: string, field: string): string | undefined;
  /** Why the column cannot be given a value when the record is made again; undefined if it can. */
  whyNotInsertable(column: string): string | undefined;
  /** If the column refers to other records, those of `ids` that no longer exist. */
  missingReferences(column: string, ids: string[]): Promise<string[]>;
}

/** What to write, by column: a value, or the ids of a list of linked records. */
export type ColumnValues = Map<string, { value: Json } | { ids: string[] }>;

export function columnOf(change: Change): string {
  return fieldPath(change.field)[0] ?? "";
}
