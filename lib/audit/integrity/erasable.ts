// The parts of an entry that can hold personal data. docs/integrity.md specifies them.

import { ERASED, type Json } from "../entry";

type JsonObject = { [key: string]: Json };

/** A row of the entries table as JSON, with `created_at` as text. */
export type StoredEntry = JsonObject & { id: string; organization_id: string; created_at: string };

/** One value that an erasure would replace with `blank`. */
export interface Slot {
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

export function timeText(time: Date | null): string | null {
  // An edit by hand can leave an infinite time, which the driver gives as a number.
  return time && (time.toJSON?.() ?? String(time));
}

export function toStoredEntry(row: { created_at: Date; occurred_at: Date | null }): StoredEntry {
  return {
    ...row,
    created_at: timeText(row.created_at),
    occurred_at: timeText(row.occurred_at),
  } as unknown as StoredEntry;
}

export function valueIn({ holder, key }: Slot): Json {
  return (holder as JsonObject)[key] ?? null;
}

export function fill({ holder, key }: Slot, value: Json): void {
  (holder as JsonObject)[key] = value;
}

/** Replaces a list, and the objects in it, with copies, and returns those objects. */
function copyObjects(entry: JsonObject, column: string): JsonObject[] {
  const list = entry[column];
  if (!Array.isArray(list)) return [];
  const objects: JsonObject[] = [];
  entry[column] = list.map((item) => {
    if (typeof item !== "object" || item === null || Array.isArray(item)) return item;
    return objects[objects.push({ ...item }) - 1] ?? null;
  });
  return objects;
}

function addSlot(
  parts: Map<string, Slot[]>,
  part: string,
  holder: Slot["holder"],
  key: Slot["key"],
): void {
  const slot = { holder, key, blank: ERASED };
  if (!parts.get(part)?.push(slot)) parts.set(part, [slot]);
}

/** A copy of the entry, and the slots of that copy by part. */
export function findParts(stored: StoredEntry): { entry: StoredEntry; parts: Map<string, Slot[]> } {
  const entry = { ...stored };
  const parts = new Map<string, Slot[]>();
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
        const names = (change[key] = [...value]);
        ids.forEach((id, index) => addSlot(parts, `mention:${String(id)}`, names, index));
      } else if (label in change) addSlot(parts, `mention:${String(value)}`, change, label);
      else if (key in change) addSlot(parts, "values", change, key);
    }
  }
  for (const parent of copyObjects(entry, "parents")) {
    if ("resource_name" in parent)
      addSlot(parts, `mention:${String(parent.resource_id)}`, parent, "resource_name");
  }
  return { entry, parts };
}
