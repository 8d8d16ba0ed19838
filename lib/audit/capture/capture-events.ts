import type { ClientBase } from "pg";
import type { TablePolicy } from "../policy/table-policy";

type TableEvent =
  "schema_changed" | "dropped" | "attached" | "detached" | "policy_changed" | "left_out";

interface Facts {
  /** With none, the event is about all tables. */
  policy?: Pick<TablePolicy, "table" | "fallback">;
  /** For what happened unseen: the last good check, which is null before the first. */
  since?: Date | null;
  details?: object;
}

export async function recordCaptureEvent(
  owner: ClientBase,
  event: `capture.${"repaired" | "database_restored" | "trail_moved"}` | `table.${TableEvent}`,
  { policy, since, details }: Facts,
): Promise<void> {
  await owner.query(
    `select trailbook_audit.record_table_event($1, $2, $3, $4::jsonb || jsonb_strip_nulls(jsonb_build_object(
       'to', case when $4::jsonb ? 'from'
         then to_char(clock_timestamp() at time zone 'UTC' + interval '1 ms', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') end
     )))`,
    [policy, ...event.split("."), { ...details, from: since }],
  );
}
