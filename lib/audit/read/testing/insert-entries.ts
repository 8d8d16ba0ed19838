import type { Pool } from "pg";

/** Writes entries as the owner, with just the columns that a test cares about. */
export async function insertEntries(owner: Pool, organizationId: string, rows: object[]) {
  const defaults = {
    organization_id: organizationId,
    created_at: "2026-03-01T12:00:00Z",
    module: "contacts",
    resource_type: "contact",
    resource_id: "c1",
    action: "updated",
    operation: "update",
    actor_type: "user",
    database_role: "app",
    changes: [],
  };
  // Ids rise in the order given, as they do within one millisecond.
  const prefix = crypto.randomUUID().slice(0, 24);
  const entries = rows.map((row, index) => ({
    id: prefix + String(index).padStart(12, "0"),
    ...defaults,
    ...row,
  }));
  await owner.query(
    `insert into trailbook_audit.entries
     select * from jsonb_populate_recordset(null::trailbook_audit.entries, $1)`,
    [JSON.stringify(entries)],
  );
  return entries;
}
