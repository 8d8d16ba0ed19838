// All that a past state needs from the application's database. The trail may be in another, so nothing here reads entries.

import type { TableColumns } from "../../capture/schema-changes";
import type { Change } from "../../entry";
import type { Queryable } from "../../shared/queryable";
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
  application: Queryable,
  type: string,
  source: Source | undefined,
): Promise<RecordTable | undefined> {
  const { rows } = await application.query<{ found: RecordTable | null }>(
    "select trailbook_audit.record_table($1, $2) as found",
    [type, source],
  );
  return rows[0]?.found ?? undefined;
}

export async function readCurrentRow(
  application: Queryable,
  table: RecordTable | undefined,
  { organizationId, id }: { organizationId: string; id: string },
): Promise<CurrentRow> {
  if (table?.isDropped) return null;
  if (!table?.present) return "hidden";
  const { rows } = await application.query<{ found: CurrentRow }>(
    "select trailbook_audit.current_record($1, $2, $3, $4) as found",
    [organizationId, table.type, id, table.isAttached ? "application" : "trailbook"],
  );
  return rows[0]?.found ?? null;
}
