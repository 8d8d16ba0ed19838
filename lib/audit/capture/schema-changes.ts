import type { Column, TableFacts } from "../policy/read-table";
import type { Installed } from "./audited-tables";

/** The details of a `table.schema_changed` entry. What did not happen is left out. */
export interface SchemaChanges {
  added?: { column: string; type: string }[];
  dropped?: { column: string; type: string }[];
  renamed?: { from: string; to: string }[];
  retyped?: { column: string; from: string; to: string }[];
  /** Their rows came or went with no entries. */
  partitions_added?: string[];
  partitions_removed?: string[];
  former_name?: string;
}

const plain = (table: string): string => table.replaceAll('"', "");

export interface TableColumns {
  oid: number;
  columns: Pick<Column, "number" | "name" | "type">[];
}

export function compareColumns(
  before: TableColumns,
  now: TableColumns,
): Required<Pick<SchemaChanges, "added" | "dropped" | "renamed" | "retyped">> {
  // A table that was restored or made again has its columns numbered anew.
  const identity = before.oid === now.oid ? "number" : "name";
  const pairs = now.columns.map((column) => ({
    column,
    earlier: before.columns.find((other) => other[identity] === column[identity]),
  }));
  return {
    added: pairs.flatMap(({ column, earlier }) =>
      earlier ? [] : { column: column.name, type: column.type },
    ),
    dropped: before.columns
      .filter((column) => !pairs.some(({ earlier }) => earlier === column))
      .map(({ name, type }) => ({ column: name, type })),
    renamed: pairs.flatMap(({ column, earlier }) =>
      earlier && earlier.name !== column.name ? { from: earlier.name, to: column.name } : [],
    ),
    retyped: pairs.flatMap(({ column, earlier }) =>
      earlier && earlier.type !== column.type
        ? { column: column.name, from: earlier.type, to: column.type }
        : [],
    ),
  };
}

/** Undefined if the table is as it was. */
export function findSchemaChanges(
  formerName: string,
  before: Installed,
  now: TableFacts,
): SchemaChanges | undefined {
  const partitions = now.partitions.map(({ table }) => table);
  const lists = {
    ...compareColumns(before, now),
    partitions_added: partitions.filter((name) => !before.partitions.includes(name)).map(plain),
    partitions_removed: before.partitions.filter((name) => !partitions.includes(name)).map(plain),
  };
  const changes: SchemaChanges = Object.fromEntries(
    Object.entries(lists).filter(([, list]) => list.length > 0),
  );
  if (formerName !== now.table) changes.former_name = plain(formerName);
  return Object.keys(changes).length > 0 ? changes : undefined;
}
