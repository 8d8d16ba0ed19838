import type { Pool } from "pg";
import type { Entry } from "../entry";
import { readRecordTable } from "../read/past-state/read-application";
import { readTableEvents } from "../read/past-state/table-events";
import { storeLinkOf } from "../shared/store-link";

/** Runs `work` while the application's database can read the entries that an undo of this one rests on. */
export async function withEntries<Result>(
  trail: Pool,
  { organization_id: organizationId, resource_type: type, resource_id: id, created_at: at }: Entry,
  work: () => Promise<Result>,
): Promise<Result> {
  const link = storeLinkOf(trail);
  if (!link) return work();
  // The entry, and those of the lists that were emptied in the same instant.
  const { rows } = await trail.query<{ id: string }>(
    "select id from trailbook_audit.entries where organization_id = $1 and resource_id = $2 and created_at = $3",
    [organizationId, id, at],
  );
  const keys = rows.map((row) => ({ organizationId, id: row.id }));
  const { log, name = "" } = (await readRecordTable(trail, type, "application")) ?? {};
  if (log) {
    const events = (await readTableEvents(trail, [log], [name])).get(name) ?? [];
    keys.push(...events.map((event) => ({ organizationId: log, id: event.id })));
  }
  return link.lend(keys, work);
}
