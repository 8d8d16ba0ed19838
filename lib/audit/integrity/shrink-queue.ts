import type { Pool } from "pg";
import { inPoolTransaction } from "../shared/in-transaction";

/** A backlog of about 400,000 entries leaves this much. */
const WASTEFUL_BYTES = 64 * 2 ** 20;
const LOCK_NOT_AVAILABLE = "55P03";

/**
 * Gives back the room that a large backlog took in the sealer's queue, whose whole index every
 * vacuum would otherwise read. It keeps writers waiting for a tenth of a second at most.
 */
export async function shrinkQueue(owner: Pool, wastefulBytes = WASTEFUL_BYTES): Promise<void> {
  const isSo = async (condition: string): Promise<boolean> =>
    (await owner.query(`select where ${condition}`, [wastefulBytes])).rowCount === 1;
  const isDue = await isSo(
    `pg_total_relation_size('trailbook_audit.unsealed') > $1
     and (select true from trailbook_audit.unsealed order by organization_id, id offset 5000 limit 1) is null`,
  );
  if (!isDue) return;
  // Left to choose, it would pass over the last few dead rows, and they hold the end of the file.
  await owner.query(
    "vacuum (truncate true, index_cleanup on, skip_locked) trailbook_audit.unsealed",
  );
  // Rebuilding reads the table under a lock, so it waits until that has shrunk.
  if (await isSo("pg_relation_size('trailbook_audit.unsealed') > $1::bigint / 16")) return;
  await inPoolTransaction(owner, (client) =>
    client.query("set local lock_timeout = '50ms'; reindex table trailbook_audit.unsealed"),
  ).catch((error: { code?: string }) => {
    if (error.code !== LOCK_NOT_AVAILABLE) throw error;
  });
}
