import { escapeLiteral, type ClientBase } from "pg";
import type { TablePolicy } from "../policy/table-policy";
import { hasUpdateFunction, installUpdateFunction, updateFunctionName } from "./update-function";

// A trigger with transition tables can serve only one kind of statement.
export const CAPTURE_TRIGGERS = {
  trailbook_insert: ["after insert", "referencing new table as new_rows"],
  trailbook_update: ["after update", "referencing old table as old_rows new table as new_rows"],
  trailbook_delete: ["after delete", "referencing old table as old_rows"],
  trailbook_truncate: ["before truncate", ""],
} as const;

export function captureFunction(policy: TablePolicy, trigger: string): string {
  if (trigger === "trailbook_update" && hasUpdateFunction(policy))
    return updateFunctionName(policy.table);
  return "list" in policy ? "capture_links" : "capture_rows";
}

/** Creates or replaces a table's triggers, and notes that it should have them. */
export async function installTriggers(owner: ClientBase, policy: TablePolicy): Promise<void> {
  if (hasUpdateFunction(policy)) await installUpdateFunction(owner, policy);
  const encoded = JSON.stringify(policy);
  for (const [name, [event, transitionTables]] of Object.entries(CAPTURE_TRIGGERS)) {
    // ALWAYS, or a bulk load under session_replication_role = replica would go unrecorded.
    await owner.query(
      `create or replace trigger ${name} ${event} on ${policy.table} ${transitionTables}
       for each statement
       execute function trailbook_audit.${captureFunction(policy, name)}(${escapeLiteral(encoded)});
       alter table ${policy.table} enable always trigger ${name}`,
    );
  }
  await owner.query(
    `insert into trailbook_audit.audited_tables (name, policy) values ($1, $2)
     on conflict (name) do update set policy = excluded.policy`,
    [policy.table, encoded],
  );
}

export async function removeTriggers(owner: ClientBase, table: string): Promise<void> {
  for (const name of Object.keys(CAPTURE_TRIGGERS)) {
    await owner.query(`drop trigger if exists ${name} on ${table}`);
  }
  // A table that has been renamed still uses the function of its old name.
  const name = `trailbook_audit.${updateFunctionName(table)}`;
  const { rowCount } = await owner.query("select from pg_trigger where tgfoid = to_regproc($1)", [
    name,
  ]);
  if (!rowCount) await owner.query(`drop function if exists ${name}`);
  await owner.query("delete from trailbook_audit.audited_tables where name = $1", [table]);
}

/** The policies that triggers were last installed from, by table. */
export async function installedPolicies(owner: ClientBase): Promise<Map<string, TablePolicy>> {
  const { rows } = await owner.query<{ name: string; policy: TablePolicy }>(
    "select name, policy from trailbook_audit.audited_tables order by name",
  );
  return new Map(rows.map(({ name, policy }) => [name, policy]));
}
