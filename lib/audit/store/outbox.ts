// In an application's database that has a store, the table of entries holds only those that wait.

import type { Pool } from "pg";
import { inPoolTransaction } from "../shared/in-transaction";
import type { Queryable } from "../shared/queryable";
import { timeOfId } from "../shared/time-of-id";

const BATCH_SIZE = 2000;
const BATCH_BYTES = 16_000_000;
const WASTEFUL_BYTES = 8_000_000;
const LOCK_NOT_AVAILABLE = "55P03";

export interface WaitingEntry {
  id: string;
  organization_id: string;
  bytes: Buffer;
}

export interface Wanted {
  /** Spares the index a walk over the rows that were just deleted. */
  after?: string;
  resourceIds?: string[];
}

/** The oldest waiting entries, and whether there may be more. */
export async function readBatch(
  application: Queryable,
  { after, resourceIds }: Wanted,
): Promise<{ entries: WaitingEntry[]; hasMore: boolean }> {
  const [source, values] = resourceIds
    ? [
        "where resource_id = any($1) or parents @> any($2::jsonb[])",
        [resourceIds, resourceIds.map((id) => JSON.stringify([{ resource_id: id }]))],
      ]
    : ["where id >= $1 order by id", [after ?? "00000000-0000-0000-0000-000000000000"]];
  const { rows } = await application.query<WaitingEntry & { total: number }>(
    `select * from (
       select *, sum(length(bytes)) over (rows unbounded preceding)::float8 as total from (
         select id, organization_id, record_send(entries.*) as bytes from trailbook_audit.entries ${source} limit ${BATCH_SIZE}
       ) oldest
     ) measured where total - length(bytes) < ${BATCH_BYTES}`,
    values,
  );
  return {
    entries: rows,
    hasMore: rows.length === BATCH_SIZE || (rows.at(-1)?.total ?? 0) >= BATCH_BYTES,
  };
}

export async function isAnyWaiting(application: Queryable): Promise<boolean> {
  const { rowCount } = await application.query(
    "select from trailbook_audit.entries order by id desc limit 1",
  );
  return rowCount === 1;
}

export interface Backlog {
  entries: number;
  /** The age of the oldest. */
  seconds: number;
}

export async function readBacklog(application: Queryable): Promise<Backlog> {
  const { rows } = await application.query<Backlog>(
    `select (select count(*)::float8 from trailbook_audit.entries) as entries, coalesce((
       select greatest(0, date_part('epoch', now() - ${timeOfId("id")})) from trailbook_audit.entries order by id limit 1
     ), 0) as seconds`,
  );
  return rows[0] as Backlog;
}

/**
 * Gives back the room that moved entries took. A vacuum would leave the indexes as large as they were,
 * so the few that wait are written into a new file. Writers wait for that, and at most 50 ms for its lock.
 */
export async function shrinkOutbox(
  application: Pool,
  wastefulBytes = WASTEFUL_BYTES,
): Promise<void> {
  const fewWait = `(select true from trailbook_audit.entries order by id offset ${BATCH_SIZE} limit 1) is null`;
  const { rowCount } = await application.query(
    `select where trailbook_audit.is_capture_only() and pg_relation_size('trailbook_audit.entries') > $1 and ${fewWait}`,
    [wastefulBytes],
  );
  if (!rowCount) return;
  await inPoolTransaction(
    application,
    (client) =>
      client.query(
        `set local lock_timeout = '50ms'; set local statement_timeout = '1s'; set local enable_seqscan = off;
         set local trailbook.amending = 'on';
         lock table trailbook_audit.entries;
         do $$
         declare
           waiting trailbook_audit.entries[];
         begin
           if ${fewWait} then
             waiting := array(select entries from trailbook_audit.entries order by id);
             truncate trailbook_audit.entries;
             insert into trailbook_audit.entries select * from unnest(waiting);
           end if;
         end $$`,
      ),
    "isolation level read committed",
  ).catch((error: { code?: string }) => {
    if (error.code !== LOCK_NOT_AVAILABLE) throw error;
  });
}
