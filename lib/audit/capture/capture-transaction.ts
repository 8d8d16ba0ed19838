import { setTimeout as sleep } from "node:timers/promises";
import type { ClientBase } from "pg";

// Not a session's lock, which PgBouncer would leave on a connection that others go on to use.
export const BEGIN_ALONE = "begin; select pg_advisory_xact_lock(hashtext('trailbook.prepare'))";

/** Lets Citus put triggers on shards, and change tables and functions in one transaction. PostgreSQL ignores it. */
export const ON_CITUS =
  "set local citus.enable_unsafe_triggers = on; set local citus.multi_shard_modify_mode = sequential";

/** Whoever waits for a table's lock makes every later user of the table wait too. */
const LOCK_TIMEOUT_MS = 250;
const RETRY_MS = 500;

/** The lock was not free in time, or waiting for it would have deadlocked. */
export function isLockFailure(error: unknown): boolean {
  return ["55P03", "40P01"].includes((error as { code?: string }).code ?? "");
}

/**
 * A transaction that may change triggers, while no other Trailbook does. It waits only a moment for a
 * table, and starts over until `patienceMs` has passed.
 */
export async function inCaptureTransaction<Result>(
  owner: ClientBase,
  patienceMs: number,
  work: () => Promise<Result>,
): Promise<Result> {
  for (const deadline = Date.now() + patienceMs; ; await sleep(RETRY_MS)) {
    try {
      await owner.query(
        `${BEGIN_ALONE}; set local lock_timeout = ${LOCK_TIMEOUT_MS}; set local search_path = pg_catalog, pg_temp; set local jit = off; ${ON_CITUS}`,
      );
      const result = await work();
      await owner.query("commit");
      return result;
    } catch (error) {
      // If the connection is gone, the first error is the one that says why.
      await owner.query("rollback").catch(() => {});
      if (!isLockFailure(error) || Date.now() >= deadline) throw error;
    }
  }
}
