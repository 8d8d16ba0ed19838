// All that a past state needs from the application's database. The trail may be in another, so nothing here reads entries.

import type { TableColumns } from "../../capture/schema-changes";
import type { Change } from "../../entry";
import type { Queryable } from "../../shared/queryable";
import { QueryError } from "../../shared/query-error";
import { applicationOf, databasesOf, storeLinkOf } from "../../shared/store-link";
import type { Source } from "../filter/source";

export interface TableStatus {
  /** As entries about the table name it. */
  name: string;
  /** The list that a link table holds. */
  list: string | null;
  /** The last time at which its capture was found sound. */
  checkedAt: string | null;
  isDropped: boolean;
  /** Its triggers have been touched since. */
  isFaulty: boolean;
  installed: TableColumns;
  present: TableColumns | null;
}

export interface RecordTable extends TableStatus {
  type: string;
  formerTypes: string[];
  isAttached: boolean;
  /** The one organization whose log has the entries about the table, if there is only one. */
  log: string | null;
  key: string[];
  tenant: string;
  ignored: string[];
  /** The tables of its lists, and those that inherit from it. */
  others: TableStatus[];
  /** By the database's clock. */
  readAt: string;
}

/** A row as its creation would record it; null if there is none, and `hidden` if that cannot be told. */
export type CurrentRow = Change[] | "hidden" | null;

/** Undefined if no audited table has or had the type. */
export async function readRecordTable(
  trail: Queryable,
  type: string,
  source: Source | undefined,
): Promise<RecordTable | undefined> {
  for (const database of databasesOf(trail)) {
    const { rows } = await database.query<{ found: RecordTable | null }>(
      "select trailbook_audit.record_table($1, $2) as found",
      [type, source],
    );
    if (rows[0]?.found) return rows[0].found;
  }
  return undefined;
}

export async function readCurrentRow(
  trail: Queryable,
  table: RecordTable | undefined,
  { organizationId, id }: { organizationId: string; id: string },
): Promise<CurrentRow> {
  if (table?.isDropped) return null;
  if (!table?.present) return "hidden";
  const database = table.isAttached ? applicationOf(trail) : trail;
  const { rows } = await database.query<{ found: CurrentRow }>(
    "select trailbook_audit.current_record($1, $2, $3, $4) as found",
    [organizationId, table.type, id, table.isAttached ? "application" : "trailbook"],
  );
  // The row is of no use without the entries that were committed with it, its table's among them.
  const about = [id, "triggers", ...[table, ...table.others].map(({ name }) => name)];
  const isBehind = table.isAttached && (await storeLinkOf(trail)?.catchUp(about)) === false;
  if (isBehind)
    throw new QueryError(
      "This record's latest entries have not reached the store. Try again shortly.",
      503,
    );
  return rows[0]?.found ?? null;
}
