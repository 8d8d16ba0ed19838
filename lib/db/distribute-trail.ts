// On Citus, the trail's large tables are spread over the workers by tenant. The rest stay on the coordinator.

import { escapeIdentifier, type ClientBase } from "pg";
import { inCaptureTransaction, isLockFailure } from "../audit/capture/capture-transaction";
import { installFunctions } from "../audit/capture/install-functions";
import { OperatorError } from "../operator-error";

const OLDEST_CITUS = 13;
const LOCK_PATIENCE_MS = 120_000;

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

/** Throws unless this is the coordinator of a cluster that can hold the trail, with all workers in the role's reach. */
export async function checkCluster(client: ClientBase): Promise<void> {
  const demand = async (condition: string, message: string): Promise<void> => {
    const { rowCount } = await client.query(`select where ${condition}`);
    if (!rowCount) throw new OperatorError(message);
  };
  await demand(
    `(select split_part(extversion, '.', 1)::int >= ${OLDEST_CITUS} from pg_extension where extname = 'citus')`,
    `Trailbook needs Citus ${OLDEST_CITUS} or later.`,
  );
  await demand(
    "(select groupid = 0 from pg_dist_local_group)",
    "This database is a worker of a Citus cluster. Give Trailbook the coordinator's URL.",
  );
  await demand(
    "not exists (select from pg_dist_node where isactive and noderole = 'primary' and not hasmetadata)",
    "A Citus worker lacks the cluster's metadata. Run start_metadata_sync_to_all_nodes() as a superuser.",
  );
  const { rows } = await client.query<{ fault: string }>(
    `select format('The role %s cannot reach the Citus worker %s:%s (%s).', current_user, nodename, nodeport, result) as fault
     from run_command_on_workers('select 1') where not success`,
  );
  if (rows[0])
    throw new OperatorError(
      `${rows[0].fault} Check that it runs, and that its pg_hba.conf or pg_dist_authinfo lets the role in.`,
    );
}

/**
 * Citus takes a role into the cluster with the first object that it owns. In a schema of the same transaction
 * it does so with that role's rights, which fails unless it is a superuser. So one object comes first.
 */
export async function introduceOwner(owner: ClientBase): Promise<void> {
  const { rowCount: isKnown } = await owner.query(
    "select from pg_dist_object where classid = 'pg_authid'::regclass and objid = quote_ident(current_user)::regrole",
  );
  if (isKnown) return;
  for (const statements of [
    ["create schema if not exists trailbook_audit"],
    ["create domain trailbook_audit.first_object int", "drop domain trailbook_audit.first_object"],
  ])
    await inCaptureTransaction(owner, LOCK_PATIENCE_MS, async () => {
      for (const statement of statements) await owner.query(statement);
    });
}

/**
 * Distributes the tables that are not yet, with their rows. Call it in a capture transaction, and grant the
 * restricted role its rights afterwards, so that it has them on the workers.
 */
export async function distributeTrail(owner: ClientBase): Promise<void> {
  const { rows } = await owner.query<{ name: string }>(
    `select name from unnest($1::text[]) with ordinality listed (name, place)
     where not exists (select from pg_dist_partition where logicalrelid = name::regclass and partmethod = 'h')
     order by place`,
    [DISTRIBUTED],
  );
  const tables = rows.map(({ name }) => name);
  if (tables.length === 0) return;

  // The triggers would take the copying of the rows for backdating, and their removal here for tampering.
  const { rows: triggers } = await owner.query<{ name: string; table: string }>(
    `select tgname as name, tgrelid::regclass::text as table from pg_trigger
     where tgrelid = any($1::regclass[]) and starts_with(tgname, 'trailbook_')`,
    [tables],
  );
  for (const { name, table } of triggers)
    await owner.query(`drop trigger ${escapeIdentifier(name)} on ${table}`);

  // With copies of a shard, Citus allows no foreign key and takes writes one at a time.
  await owner.query("set local citus.shard_replication_factor = 1");
  for (const table of tables) {
    const colocated = table === DISTRIBUTED[0] ? "none" : DISTRIBUTED[0];
    await owner
      .query("select create_distributed_table($1, 'organization_id', colocate_with => $2)", [
        table,
        colocated,
      ])
      .catch((error: Error) => {
        throw isLockFailure(error)
          ? error
          : new OperatorError(`Citus cannot distribute ${table}: ${error.message}.`);
      });
  }
  // Citus leaves the copied rows on the coordinator, where no purge or erasure would reach them.
  for (const table of tables)
    await owner.query("select truncate_local_data_after_distributing_table($1)", [table]);
  // This puts the triggers back, and gives the workers the functions that were made before there were any.
  await installFunctions(owner);
}
