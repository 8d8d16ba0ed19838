import type { Pool } from "pg";
import { findFewOrganizations } from "./choose-parts";

/**
 * Builds the index that reads many tenants' entries in order of time. Every write pays for it, so it is
 * built only once there is an operator and there are many tenants. Without it, their reads are only slower.
 */
export async function indexByClock(owner: Pool, stop?: AbortSignal): Promise<void> {
  const { rowCount: isMissing } = await owner.query(
    `select where exists (select from trailbook_audit.operators)
       and not exists (select from pg_index where indexrelid = to_regclass('trailbook_audit.entries_by_clock') and indisvalid)
       and not exists (
         select from pg_stat_progress_create_index
         where datname = current_database() and relid = 'trailbook_audit.entries'::regclass
       )`,
  );
  if (!isMissing || (await findFewOrganizations(owner)) || stop?.aborted) return;

  const client = await owner.connect();
  // A build waits for every open transaction, and must not keep the server from stopping.
  const hangUp = (): void => void client.end();
  stop?.addEventListener("abort", hangUp);
  try {
    // A build that was cut short leaves an index that cannot be used.
    await client.query("drop index concurrently if exists trailbook_audit.entries_by_clock");
    await client.query(
      "create index concurrently if not exists entries_by_clock on trailbook_audit.entries (created_at)",
    );
  } catch (error) {
    if (!stop?.aborted) throw error;
  } finally {
    stop?.removeEventListener("abort", hangUp);
    client.release(true);
  }
}
