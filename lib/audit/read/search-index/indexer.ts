import type { Pool, PoolClient } from "pg";
import { inPoolTransaction } from "../../shared/in-transaction";
import { buildSegment } from "./build-segment";
import { findGaps, type GapLimits } from "./find-gaps";
import { instant, SEGMENT_COLUMNS, type Segment, type Span } from "./segment";
import { inSpan, SHARED } from "./shared-segments";

export interface IndexerLimits extends GapLimits {
  /** The entries of a full segment. */
  fullSize: number;
}

const LIMITS: IndexerLimits = { fullSize: 262_144, smallSize: 256, waitMs: 30_000, settleMs: 2000 };

/** A segment is merged with those after it once they hold this many times as much. */
const MERGE_FACTOR = 15;
/** How long an organization is left alone when its entries are changing, or another indexer has it. */
const RETRY_MS = 30_000;

/** A log is looked at until this long after it was signed, by when its last entries are due. */
const ACTIVE_MS = 2 * LIMITS.waitMs;
/** A segment can be lost without a new entry, for instance to a `reindex` that was killed. */
const LOOK_AT_ALL_MS = 3_600_000;

/** Ends a long gap somewhat after its first segment will, since Citus fetches all that a cursor selects. */
async function shorten(client: PoolClient, gap: Span, fullSize: number): Promise<Span> {
  if (gap.organizationId !== SHARED) return gap;
  const { rows } = await client.query<{ created_at: Date }>(
    `select created_at from trailbook_audit.entries where ${inSpan(SHARED)} order by created_at offset $4 limit 1`,
    [SHARED, instant(gap.from), instant(gap.until), 2 * fullSize],
  );
  return rows[0] ? { ...gap, until: Number(rows[0].created_at) + 1 } : gap;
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
       select created_at from trailbook_audit.entries where ${inSpan(gap.organizationId)}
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
    signedSince,
    ...given
  }: Partial<IndexerLimits> & {
    stop?: AbortSignal;
    onProgress?(indexed: number): void;
    /** Leaves out the logs that have been idle since this time. */
    signedSince?: number;
  } = {},
): Promise<boolean> {
  const limits = { ...LIMITS, ...given };
  const fill = async (client: PoolClient, gap: Span): Promise<number | undefined> => {
    const { rowCount: isFree } = await client.query(
      "select where pg_try_advisory_xact_lock(hashtext('trailbook.indexer'), hashtext($1))",
      [gap.organizationId],
    );
    const from = isFree ? await chooseStart(client, gap, limits) : undefined;
    if (from === undefined) return undefined;
    const span = await shorten(client, { ...gap, from }, limits.fullSize);
    return buildSegment(client, span, limits.fullSize);
  };
  const retryAt = new Map<string, number>();
  for (let indexed = 0; ;) {
    const gaps = await findGaps(pool, limits, signedSince);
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

/** Returns the job that a server repeats. Sealing signs each log that changes, so it skips the others. */
export function indexing(pool: Pool, stop?: AbortSignal): () => Promise<void> {
  let [signedSince, lookedAtAll] = [-Infinity, -Infinity];
  return async function index() {
    const { rows } = await pool.query<{ now: Date }>("select now()");
    const now = Number(rows[0]?.now);
    if (Math.abs(now - lookedAtAll) > LOOK_AT_ALL_MS) [signedSince, lookedAtAll] = [-Infinity, now];
    if (!(await updateIndex(pool, { stop, signedSince }))) signedSince = now - ACTIVE_MS;
  };
}

export async function rebuildIndex(
  pool: Pool,
  organizationIds: string[],
  onProgress?: (indexed: number) => void,
): Promise<boolean> {
  for (const id of [...organizationIds, SHARED]) {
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
