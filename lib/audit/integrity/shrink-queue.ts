import type { Pool } from "pg";
import { hasCitus } from "../shared/citus";
import { inPoolTransaction } from "../shared/in-transaction";
import { hasBacklog } from "./queue";

/** A backlog of about 400,000 entries leaves this much. */
const WASTEFUL_BYTES = 64 * 2 ** 20;
const LOCK_NOT_AVAILABLE = "55P03";

/** On disk: the queue's rows alone, and with their index. */
export async function queueBytes(owner: Pool): Promise<{ rows: number; total: number }> {
  const prefix = (await hasCitus(owner)) ? "citus" : "pg";
  const measure = async (size: string): Promise<number> => {
    const { rows } = await owner.query<{ bytes: number }>(
      `select ${prefix}_${size}('trailbook_audit.unsealed')::float8 as bytes`,
    );
    return rows[0]?.bytes ?? 0;
  };
  return { rows: await measure("relation_size"), total: await measure("total_relation_size") };
}

/**
 * Gives back the room that a large backlog took in the sealer's queue, whose whole index every
 * vacuum would otherwise read. It keeps writers waiting for a tenth of a second at most.
 */
export async function shrinkQueue(owner: Pool, wastefulBytes = WASTEFUL_BYTES): Promise<void> {
  if ((await queueBytes(owner)).total <= wastefulBytes || (await hasBacklog(owner))) return;
  // Left to choose, it would pass over the last few dead rows, and they hold the end of the file.
  await owner.query(
    "vacuum (truncate true, index_cleanup on, skip_locked) trailbook_audit.unsealed",
  );
  // Rebuilding reads the table under a lock, so it waits until that has shrunk.
  if ((await queueBytes(owner)).rows > wastefulBytes / 16) return;
  await inPoolTransaction(owner, async (client) => {
    await client.query("set local lock_timeout = '50ms'");
    await client.query("reindex table trailbook_audit.unsealed");
  }).catch((error: { code?: string }) => {
    if (error.code !== LOCK_NOT_AVAILABLE) throw error;
  });
}
