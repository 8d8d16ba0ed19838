// The parts of an entry that can hold personal data. docs/formats.md specifies them.

import { ERASED, type Json } from "../entry";
import { timeText } from "../shared/time-text";

type JsonObject = { [key: string]: Json };

/** A row of the entries table as JSON, with `created_at` as text. */
export type StoredEntry = JsonObject & { id: string; organization_id: string; created_at: string };

/** Where a value is that an erasure would replace with `blank`. */
export interface ValueLocation {
  holder: JsonObject | Json[];
  key: string | number;
  blank: Json;
}

const BLANKS_BY_PART: Record<string, Record<string, Json>> = {
  actor: { user_name: ERASED, user_email: null },
  impersonator: { impersonator_name: ERASED },
  client: { ip: null, user_agent: null, country: null, region: null, city: null },
  name: { resource_name: ERASED },
  notes: { reason: null, details: null },
};

const COLUMN_PARTS = Object.entries(BLANKS_BY_PART).map(([part, blanks]) => ({
  part,
  columns: Object.entries(blanks).map(([key, blank]) => ({ key, blank })),
}));

const SIDES = ["old", "new"].map((side) => ({
  key: `${side}_value`,
  label: `${side}_label`,
  idsKey: `${side}_ids`,
}));

export function toStoredEntry(row: { created_at: Date; occurred_at: Date | null }): StoredEntry {
  return {
    ...row,
    created_at: timeText(row.created_at),
    occurred_at: timeText(row.occurred_at),
  } as unknown as StoredEntry;
}

export function valueIn({ holder, key }: ValueLocation): Json {
  return (holder as JsonObject)[key] ?? null;
}

export function fill({ holder, key }: ValueLocation, value: Json): void {
  (holder as JsonObject)[key] = value;
}

/** Replaces a list, and the objects in it, with copies, and returns those objects. */
function copyObjects(entry: JsonObject, column: string): JsonObject[] {
  const list = entry[column];
  if (!Array.isArray(list)) return [];
  const objects: JsonObject[] = [];
  entry[column] = list.map((item) => {
    if (typeof item !== "object" || item === null || Array.isArray(item)) return item;
    const copy = { ...item };
    objects.push(copy);
    return copy;
  });
  return objects;
}

function addLocation(
  parts: Map<string, ValueLocation[]>,
  part: string,
  holder: ValueLocation["holder"],
  key: ValueLocation["key"],
): void {
  const locations = parts.get(part) ?? [];
  locations.push({ holder, key, blank: ERASED });
  parts.set(part, locations);
}

/** A copy of the entry, and where its erasable values are, by part. */
export function findParts(stored: StoredEntry): {
  entry: StoredEntry;
  parts: Map<string, ValueLocation[]>;
} {
  const entry = { ...stored };
  const parts = new Map<string, ValueLocation[]>();
  for (const { part, columns } of COLUMN_PARTS)
    parts.set(
      part,
      columns.map(({ key, blank }) => ({ holder: entry, key, blank })),
    );
  for (const change of copyObjects(entry, "changes")) {
    for (const { key, label, idsKey } of SIDES) {
      const ids = change[idsKey];
      const value = change[key];
      if (Array.isArray(ids) && Array.isArray(value) && ids.length === value.length) {
        const names = [...value];
        change[key] = names;
        ids.forEach((id, index) => addLocation(parts, `mention:${String(id)}`, names, index));
      } else if (label in change) addLocation(parts, `mention:${String(value)}`, change, label);
      else if (key in change) addLocation(parts, "values", change, key);
    }
  }
  for (const parent of copyObjects(entry, "parents")) {
    if ("resource_name" in parent)
      addLocation(parts, `mention:${String(parent.resource_id)}`, parent, "resource_name");
  }
  return { entry, parts };
}
