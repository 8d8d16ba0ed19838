import type { ClientBase } from "pg";
import type { TablePolicy } from "../policy/table-policy";

/**
 * Records something that happened between the last good check, `since`, and now. That is null before the
 * first check.
 * With no policy, the event is about all tables.
 */
export async function recordCaptureEvent(
  owner: ClientBase,
  event: "capture.repaired" | "table.schema_changed" | "table.dropped",
  { policy, since, details }: { policy?: TablePolicy; since: Date | null; details?: object },
): Promise<void> {
  await owner.query(
    `select trailbook_audit.record_table_event($1, $2, $3, $4::jsonb || jsonb_build_object(
       'to', to_char(clock_timestamp() at time zone 'UTC' + interval '1 ms', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')
     ))`,
    [policy, ...event.split("."), { ...details, from: since }],
  );
}
