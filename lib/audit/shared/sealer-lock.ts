// A lock for each organization would overflow PostgreSQL's lock table, so they share a fixed number.

import { hash } from "node:crypto";
import type { Queryable } from "./queryable";

/** Half of the default `max_locks_per_transaction`. All instances must agree on it. */
const BUCKETS = 32;
const KEY = "hashtext('trailbook.sealer')";
// Release 1's sealer takes this one alone, so the two can run side by side during an upgrade.
const SHARE_WHOLE = `select pg_advisory_xact_lock_shared(${KEY})`;

export function bucketOf(organizationId: string): number {
  return hash("sha256", organizationId, "binary").charCodeAt(0) % BUCKETS;
}

/** In order, so that two who wait cannot deadlock. */
function bucketsOf(organizationIds: string[]): string {
  const buckets = [...new Set(organizationIds.map(bucketOf))].sort((a, b) => a - b);
  return `unnest('{${buckets.join()}}'::int[]) bucket`;
}

/** Keeps every other sealer from these organizations' logs until the transaction ends. */
export async function lockLogs(client: Queryable, organizationIds: string[]): Promise<void> {
  await client.query(
    `${SHARE_WHOLE}; select pg_advisory_xact_lock(${KEY}, bucket) from ${bucketsOf(organizationIds)}`,
  );
}

/** The same without waiting for another sealer. Returns the organizations that it has locked. */
export async function lockFreeLogs(
  client: Queryable,
  organizationIds: string[],
): Promise<string[]> {
  await client.query(SHARE_WHOLE);
  const { rows } = await client.query<{ bucket: number }>(
    `select bucket from ${bucketsOf(organizationIds)} where pg_try_advisory_xact_lock(${KEY}, bucket)`,
  );
  const locked = new Set(rows.map(({ bucket }) => bucket));
  return organizationIds.filter((id) => locked.has(bucketOf(id)));
}

export async function lockAllLogs(client: Queryable): Promise<void> {
  await client.query(`select pg_advisory_xact_lock(${KEY})`);
}
