import { changesToPrint, changeText } from "../describe/change-text";
import type { Entry, Json } from "../entry";
import { fitCell, fitEntry } from "./excel";
import { BYTE_ORDER_MARK, CsvWriter, toCsvLines, type Cell } from "./spreadsheet";
import type { ExportFormat } from "./stream-export";

const ENTRY_COLUMNS = [
  "id",
  "created_at",
  "summary",
  "event",
  "action",
  "operation",
  "module",
  "resource_type",
  "resource_id",
  "resource_name",
  "parents",
  "actor_type",
  "user_id",
  "user_name",
  "user_email",
  "user_role",
  "impersonator_id",
  "impersonator_name",
  "reason",
  "approval_status",
  "organization_id",
  "workspace_id",
  "occurred_at",
  "retention_days",
] as const satisfies (keyof Entry)[];

const METADATA_COLUMNS = [
  "ip",
  "user_agent",
  "request_id",
  "session_id",
  "country",
  "region",
  "city",
  "database_role",
  "details",
] as const satisfies (keyof Entry["metadata"])[];

const CHANGE_COLUMNS = ["field", "op", "old_value", "new_value", "omitted"] as const;

function toCell(value: Json | undefined): Cell {
  // A number is passed as one, so that -5 is not taken for a formula and made text.
  if (typeof value === "string" || typeof value === "number") return value;
  return value === null || value === undefined ? value : JSON.stringify(value);
}

/** The cells of the columns above, spelled out since looking each up by name is slow. */
function sharedCells(entry: Entry): Cell[] {
  const { metadata } = entry;
  return [
    entry.id,
    entry.created_at,
    entry.summary,
    entry.event,
    entry.action,
    entry.operation,
    entry.module,
    entry.resource_type,
    entry.resource_id,
    entry.resource_name,
    toCell(entry.parents),
    entry.actor_type,
    entry.user_id,
    entry.user_name,
    entry.user_email,
    entry.user_role,
    entry.impersonator_id,
    entry.impersonator_name,
    entry.reason,
    entry.approval_status,
    entry.organization_id,
    entry.workspace_id,
    entry.occurred_at,
    entry.retention_days,
    metadata.ip,
    metadata.user_agent,
    metadata.request_id,
    metadata.session_id,
    metadata.country,
    metadata.region,
    metadata.city,
    metadata.database_role,
    toCell(metadata.details),
  ];
}

const LAYOUTS = {
  entries: {
    columns: ["changes_text", "changes"],
    rows(entry: Entry): Cell[][] {
      const cells = sharedCells(entry);
      cells.push(changesToPrint(entry).map(changeText).join("\n"), JSON.stringify(entry.changes));
      return [cells];
    },
  },
  changes: {
    columns: [...CHANGE_COLUMNS, "changes_text"],
    rows(entry: Entry): Cell[][] {
      const shared = sharedCells(entry);
      // An event has no changes, and still gets its row.
      const changes = entry.changes.length > 0 ? entry.changes : [undefined];
      return changes.map((change) => [
        ...shared,
        ...CHANGE_COLUMNS.map((column) => toCell(change?.[column])),
        change && changeText(change),
      ]);
    },
  },
};

export interface CsvOptions {
  layout: keyof typeof LAYOUTS;
  delimiter: string;
  fit?: "excel";
}

export function csvFormat({ layout, delimiter, fit }: CsvOptions): ExportFormat {
  const { columns, rows } = LAYOUTS[layout];
  const header = [...ENTRY_COLUMNS, ...METADATA_COLUMNS, ...columns];
  const fittedRows = (entry: Entry): Cell[][] =>
    rows(fitEntry(entry, layout === "changes")).map((row) => row.map(fitCell));
  const rowsOf = fit ? fittedRows : rows;
  const writer = new CsvWriter(delimiter);
  return {
    head: BYTE_ORDER_MARK + toCsvLines([header], delimiter),
    body(entries) {
      for (const entry of entries) for (const row of rowsOf(entry)) writer.row(row);
      return writer.take();
    },
  };
}
