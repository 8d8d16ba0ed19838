import type { Pool, PoolClient } from "pg";
import { inPoolTransaction } from "../../shared/in-transaction";
import { buildSegment } from "./build-segment";
import { instant, SEGMENT_COLUMNS, type Segment, type Span } from "./segment";

export interface IndexerLimits {
  /** The entries of a full segment. */
  fullSize: number;
  /** New entries are indexed once there are this many, or once one of them has waited `waitMs`. */
  smallSize: number;
  waitMs: number;
  /** The newest entries are left alone, as others of their time are still committing. */
  settleMs: number;
}

const LIMITS: IndexerLimits = { fullSize: 262_144, smallSize: 256, waitMs: 30_000, settleMs: 2000 };

/** A segment is merged with those after it once they hold this many times as much. */
const MERGE_FACTOR = 15;
/** How long an organization is left alone when its entries are changing, or another indexer has it. */
const RETRY_MS = 30_000;

/** The times that no segment covers and that are due for one. */
async function findGaps(
  pool: Pool,
  { smallSize, waitMs, settleMs }: IndexerLimits,
): Promise<Span[]> {
  const { rows } = await pool.query<Span>(
    `with between_segments as (
       select organization_id, starts_at as ends_at,
         lag(ends_at, 1, '-infinity') over (partition by organization_id order by ends_at) as starts_at
       from trailbook_audit.segments
     ), after_segments as materialized (
       select organization_id,
         least(
           date_trunc('milliseconds', now()) - $3 * interval '1 ms', trailbook_audit.sealed_until(organization_id)
         ) as ends_at,
         (select coalesce(max(ends_at), '-infinity') from trailbook_audit.segments where organization_id = logs.organization_id) as starts_at
       from trailbook_audit.logs
     )
     select organization_id as "organizationId",
       round(date_part('epoch', starts_at) * 1000) as from, round(date_part('epoch', ends_at) * 1000) as until
     from (
       select * from between_segments where starts_at < ends_at
       union all
       select * from after_segments gap where (
         select count(*) = $1 or min(created_at) < now() - $2 * interval '1 ms' from (
           select created_at from trailbook_audit.entries
           where organization_id = gap.organization_id and created_at >= starts_at and created_at < ends_at
           order by created_at limit $1
         ) waiting
       )
     ) gaps`,
    [smallSize, waitMs, settleMs],
  );
  return rows;
}

/** Where the gap's segment starts: at the gap, or earlier, to take in small segments. Undefined if the gap is gone. */
async function chooseStart(
  client: PoolClient,
  gap: Span,
  { fullSize, smallSize }: IndexerLimits,
): Promise<number | undefined> {
  const { rows: earlier } = await client.query<Segment>(
    `select ${SEGMENT_COLUMNS} from trailbook_audit.segments
     where organization_id = $1 and starts_at < $2 order by ends_at desc`,
    [gap.organizationId, instant(gap.until)],
  );
  if ((earlier[0]?.until ?? -Infinity) !== gap.from) return undefined;
  const { rows } = await client.query<{ count: number }>(
    `select count(*)::int from (
       select from trailbook_audit.entries where organization_id = $1 and created_at >= $2 and created_at < $3
       order by created_at limit $4
     ) waiting`,
    [gap.organizationId, instant(gap.from), instant(gap.until), fullSize],
  );
  let [start, edge, later] = [gap.from, gap.from, rows[0]?.count ?? 0];
  for (const { from, until, size, isFull } of earlier) {
    if (isFull || until !== edge) break;
    if (size < smallSize || later >= size * MERGE_FACTOR || later + size > fullSize) start = from;
    [edge, later] = [from, later + size];
  }
  return start;
}

/**
 * Keeps the search index up with the sealed entries. It takes no lock that a writer needs, and any
 * number of indexers may run. `pool` is the owner's. Says whether it left some work for later.
 */
export async function updateIndex(
  pool: Pool,
  {
    stop,
    onProgress,
    ...given
  }: Partial<IndexerLimits> & { stop?: AbortSignal; onProgress?(indexed: number): void } = {},
): Promise<boolean> {
  const limits = { ...LIMITS, ...given };
  const fill = async (client: PoolClient, gap: Span): Promise<number | undefined> => {
    const { rowCount: isFree } = await client.query(
      "select where pg_try_advisory_xact_lock(hashtext('trailbook.indexer'), hashtext($1))",
      [gap.organizationId],
    );
    const from = isFree ? await chooseStart(client, gap, limits) : undefined;
    return from === undefined ? undefined : buildSegment(client, { ...gap, from }, limits.fullSize);
  };
  const retryAt = new Map<string, number>();
  for (let indexed = 0; ;) {
    const gaps = await findGaps(pool, limits);
    const due = gaps.filter(
      ({ organizationId }) => (retryAt.get(organizationId) ?? 0) < Date.now(),
    );
    if (due.length === 0) return gaps.length > 0;
    // One organization's failure must not keep the others from being indexed.
    const errors: unknown[] = [];
    for (const gap of due) {
      if (stop?.aborted) return true;
      const size = await inPoolTransaction(pool, (client) => fill(client, gap)).catch(
        (error: unknown) => void errors.push(error),
      );
      if (size === undefined) retryAt.set(gap.organizationId, Date.now() + RETRY_MS);
      else onProgress?.((indexed += size));
    }
    if (errors.length > 0) throw errors[0];
  }
}

export async function rebuildIndex(
  pool: Pool,
  organizationIds: string[],
  onProgress?: (indexed: number) => void,
): Promise<boolean> {
  for (const id of organizationIds) {
    await inPoolTransaction(pool, async (client) => {
      await client.query(
        "select pg_advisory_xact_lock(hashtext('trailbook.indexer'), hashtext($1))",
        [id],
      );
      await client.query("delete from trailbook_audit.segments where organization_id = $1", [id]);
    });
  }
  return updateIndex(pool, { onProgress });
}
