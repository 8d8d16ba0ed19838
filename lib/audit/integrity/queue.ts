// The entries that wait for the sealer.

import { escapeLiteral, type QueryResult } from "pg";
import type { Queryable } from "../shared/queryable";

/** The most that one transaction seals, and so the most of one organization in a round. */
export const BATCH_SIZE = 5000;

/** The queue's statistics are always stale, and would have all of it read and sorted for each batch. */
export const USE_INDEXES = `select ${[
  "enable_seqscan",
  "enable_bitmapscan",
  "enable_hashjoin",
  "enable_mergejoin",
  "jit",
]
  .map((name) => `trailbook_audit.set_local('${name}', 'off')`)
  .join()}`;

export interface Queued {
  organizationId: string;
  id: string;
}

/** How many entries each organization has waiting, up to a batch. It skips the rest of a backlog. */
export async function countQueued(pool: Queryable): Promise<Map<string, number>> {
  const counts = new Map<string, number>();
  for (let rest = "true"; ;) {
    // Statements that are sent as one share a transaction, and take no parameters.
    const results: unknown = await pool.query(
      `${USE_INDEXES};
       select organization_id as id, count(*)::int from (
         select organization_id from trailbook_audit.unsealed where ${rest} order by 1 limit ${BATCH_SIZE}
       ) page group by 1 order by 1`,
    );
    const rows = (results as QueryResult<{ id: string; count: number }>[]).at(-1)?.rows ?? [];
    for (const { id, count } of rows) counts.set(id, count);
    const last = rows.at(-1);
    if (!last || rows.reduce((sum, { count }) => sum + count, 0) < BATCH_SIZE) return counts;
    // The page may have ended in the middle of an organization, which is then counted again.
    rest = `organization_id ${rows.length > 1 ? ">=" : ">"} ${escapeLiteral(last.id)}`;
  }
}

/** A batch of these organizations' oldest entries. */
export async function peekQueue(database: Queryable, organizationIds: string[]): Promise<Queued[]> {
  const { rows } = await database.query<Queued>(
    `select organization_id as "organizationId", id from trailbook_audit.unsealed
     where organization_id = any($1) order by organization_id, id limit ${BATCH_SIZE}`,
    [organizationIds],
  );
  return rows;
}

/** Tells apart the entries of several organizations, which could be given the same id by hand. */
export function keyOf({ id, organizationId }: Queued): string {
  return id + organizationId;
}

export function idList(entries: Queued[]): string {
  return `{${entries.map(({ id }) => id).join()}}`;
}

/** Takes entries off the queue, and gives those that have no leaf yet. */
export async function dequeue(database: Queryable, entries: Queued[]): Promise<Queued[]> {
  if (entries.length === 0) return [];
  const ids = idList(entries);
  // `is true` keeps the ids out of the index scan, which would try each with every organization.
  const { rows: taken } = await database.query<Queued>(
    `delete from trailbook_audit.unsealed
     where organization_id = any($1) and id <= $2 and (id = any($3)) is true
     returning organization_id as "organizationId", id`,
    [
      [...new Set(entries.map(({ organizationId }) => organizationId))],
      entries.reduce((last, { id }) => (id > last ? id : last), ""),
      ids,
    ],
  );
  const { rows: sealed } = await database.query<Queued>(
    `select organization_id as "organizationId", entry_id as id from trailbook_audit.leaves where entry_id = any($1)`,
    [ids],
  );
  const hasLeaf = new Set(sealed.map(keyOf));
  return taken.filter((entry) => !hasLeaf.has(keyOf(entry))).sort((a, b) => (a.id < b.id ? -1 : 1));
}

/** Whether more entries wait than one batch takes. */
export async function hasBacklog(database: Queryable): Promise<boolean> {
  const { rowCount } = await database.query(
    `select 1 from trailbook_audit.unsealed order by organization_id, id offset ${BATCH_SIZE} limit 1`,
  );
  return rowCount === 1;
}
