import type { Entry, Json } from "../entry";
import { listOf } from "./words";

type Item = { column?: Json; from?: Json; to?: Json };

const CLAUSES: Record<string, [verb: string, describe: (item: Item) => string]> = {
  added: ["gained", ({ column }) => `column ${column}`],
  dropped: ["lost", ({ column }) => `column ${column}`],
  renamed: ["had", ({ from, to }) => `column ${from} renamed to ${to}`],
  retyped: ["had", ({ column, to }) => `column ${column} changed to ${to}`],
  partitions_added: ["gained", (name) => `partition ${name}`],
  partitions_removed: ["lost", (name) => `partition ${name}`],
};

/** What a `table.schema_changed` entry says happened, such as "gained column tier". */
export function schemaChangeWords(details: Entry["metadata"]["details"]): string {
  const clauses = Object.entries(CLAUSES).flatMap(([key, [verb, describe]]) => {
    const items = details?.[key];
    return Array.isArray(items)
      ? `${verb} ${listOf(items.map((item) => describe((item ?? {}) as Item)))}`
      : [];
  });
  if (details?.former_name) clauses.unshift(`was renamed from ${details.former_name}`);
  return clauses.join("; ") || "was altered";
}
