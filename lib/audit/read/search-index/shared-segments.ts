// An operator reads thousands of tenants as one, through a series of segments that has the entries of all.

import type { Queryable } from "../../shared/queryable";

/** Stands for the organization in those segments' rows; segments.sql has it too. A tenant of this id gets no index. */
export const SHARED = "*all tenants*";

/** They are kept once the index that reads all tenants in order of time has been built. */
export async function keepsSharedSegments(database: Queryable): Promise<boolean> {
  const { rowCount } = await database.query(
    "select from pg_index where indexrelid = to_regclass('trailbook_audit.entries_by_clock') and indisvalid",
  );
  return rowCount === 1;
}

/**
 * The time of the oldest entry that waits for the sealer, as its id tells. A shared segment that
 * reaches further may lack it. A faulty log's entries are left out, as they may wait for ever.
 */
export async function allSealedUntil(database: Queryable): Promise<number> {
  const { rows } = await database.query<{ id: string }>(
    `select id from trailbook_audit.unsealed
     where organization_id <> all(array(select organization_id from trailbook_audit.logs where problem is not null))
     order by id limit 1`,
  );
  return rows[0] ? parseInt(rows[0].id.replace("-", "").slice(0, 12), 16) : Infinity;
}

/** The entries of a span, given its organization and its two times as the first parameters. */
export function inSpan(organizationId: string): string {
  const isOwn = organizationId === SHARED ? "$1::text is not null" : "organization_id = $1";
  return `${isOwn} and created_at >= $2 and created_at < $3`;
}
