// On Citus, the trail's large tables are spread over the workers by tenant. The rest stay on the coordinator.

import { escapeIdentifier, type ClientBase } from "pg";
import { inCaptureTransaction } from "../audit/capture/capture-transaction";
import { INDEX_TRIGGERS } from "../audit/capture/restore-functions";
import { OperatorError } from "../operator-error";

/** A table comes after those that it refers to. */
const DISTRIBUTED = [
  "entries",
  "unsealed",
  "logs",
  "leaves",
  "idempotency_keys",
  "segments",
  "segment_parts",
  "segment_terms",
].map((name) => `trailbook_audit.${name}`);

const LOCK_PATIENCE_MS = 120_000;

async function findLocalTables(owner: ClientBase): Promise<string[]> {
  const { rows } = await owner.query<{ name: string }>(
    `select name from unnest($1::text[]) with ordinality listed (name, place)
     where not exists (select from pg_dist_partition where logicalrelid = name::regclass and partmethod = 'h')
     order by place`,
    [DISTRIBUTED],
  );
  return rows.map(({ name }) => name);
}

async function distributeTables(owner: ClientBase, tables: string[]): Promise<void> {
  // The triggers would take the copying of the rows for backdating, and their removal here for tampering.
  const { rows: triggers } = await owner.query<{ name: string; table: string; definition: string }>(
    `select tgname as name, tgrelid::regclass::text as table, pg_get_triggerdef(oid) as definition
     from pg_trigger where tgrelid = any($1::regclass[]) and not tgisinternal`,
    [tables],
  );
  for (const { name, table } of triggers)
    await owner.query(`drop trigger ${escapeIdentifier(name)} on ${table}`);
  for (const table of tables) {
    await owner.query(
      "select create_distributed_table($1, 'organization_id', colocate_with => $2)",
      [table, table === DISTRIBUTED[0] ? "none" : DISTRIBUTED[0]],
    );
  }
  // Citus leaves the copied rows on the coordinator, where no purge or erasure would reach them.
  for (const table of tables)
    await owner.query("select truncate_local_data_after_distributing_table($1)", [table]);
  for (const { name, definition } of triggers)
    if (!INDEX_TRIGGERS.some(([, unwanted]) => unwanted === name)) await owner.query(definition);
}

/** Distributes the tables that are not yet, with their rows, all or none. Writes to them wait meanwhile. */
export async function distributeTrail(owner: ClientBase): Promise<void> {
  try {
    await inCaptureTransaction(owner, LOCK_PATIENCE_MS, async () => {
      await owner.query("set local citus.multi_shard_modify_mode = sequential");
      await distributeTables(owner, await findLocalTables(owner));
    });
  } catch (error) {
    throw new OperatorError(`Cannot distribute the trail: ${(error as Error).message}.`);
  }
}
