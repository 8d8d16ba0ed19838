import { vi } from "vitest";

/**
 * Starts `work` while a transaction that has run `before` is open. Once `work` waits for one of its
 * locks, that transaction runs `after` and commits.
 */
export async function whileBlocked(owner, { before, after = "" }, work) {
  const holder = await owner.connect();
  try {
    await holder.query(`begin; ${before}`);
    const result = work();
    result.catch(() => {});
    const blocked = "select from pg_stat_activity where $1 = any(pg_blocking_pids(pid))";
    await vi.waitUntil(async () => (await owner.query(blocked, [holder.processID])).rowCount, {
      timeout: 60_000,
    });
    await holder.query(`${after}; commit`);
    return await result;
  } finally {
    holder.release(true);
  }
}
