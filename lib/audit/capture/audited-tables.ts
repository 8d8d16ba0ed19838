import type { ClientBase } from "pg";
import type { TablePolicy } from "../policy/table-policy";
import type { Queryable } from "../shared/queryable";
import type { TableShape } from "./generate/identity";

/** The table as its capture was last written for it. */
export interface Installed extends TableShape {
  partitions: string[];
  /** Each trigger's `xmin`, by its oid. Switching a trigger off and on again changes it. */
  triggerVersions: Record<string, string>;
}

/** A row of `trailbook_audit.audited_tables`. */
export interface AuditedTable {
  id: number;
  name: string;
  policy: TablePolicy;
  installed: Installed | null;
  checked_at: Date | null;
  fault: string | null;
  dropped_at: Date | null;
}

export async function listAuditedTables(owner: Queryable, id?: number): Promise<AuditedTable[]> {
  const { rows } = await owner.query<AuditedTable>(
    "select * from trailbook_audit.audited_tables where id = coalesce($1, id) order by name",
    [id],
  );
  return rows;
}

/** The attached table that a policy is of, or that its table inherits from. */
export function rootOf(policy: TablePolicy): string | undefined {
  return policy.attached?.root;
}

/** Lists a table that has no capture yet. */
export async function addAuditedTable(
  owner: ClientBase,
  policy: TablePolicy,
): Promise<AuditedTable> {
  const { rows } = await owner.query<AuditedTable>(
    "insert into trailbook_audit.audited_tables (name, policy) values ($1, $2) returning *",
    [policy.table, policy],
  );
  return rows[0] as AuditedTable;
}

export async function saveInstalled(
  owner: ClientBase,
  { id, name: formerName }: AuditedTable,
  policy: TablePolicy,
  installed: Installed,
): Promise<void> {
  if (formerName !== policy.table) {
    // A table that had the name before has been dropped, or is found again by its triggers.
    await owner.query(
      `update trailbook_audit.audited_tables set name = format('"trailbook_capture"."%s"', id) where name = $1`,
      [policy.table],
    );
    await owner.query(
      `update trailbook_audit.audited_tables set policy = jsonb_set(policy, '{attached,root}', to_jsonb($2::text))
       where policy -> 'attached' ->> 'root' = $1`,
      [formerName, policy.table],
    );
  }
  await owner.query(
    `update trailbook_audit.audited_tables
     set name = $2, policy = $3, installed = $4, checked_at = clock_timestamp(), fault = null, dropped_at = null
     where id = $1`,
    [id, policy.table, policy, installed],
  );
}
