import { randomUUID } from "node:crypto";
import type { PoolClient } from "pg";
import { lockAllLogs, lockLogs } from "../../shared/sealer-lock";
import { instant, type Span } from "./segment";
import { SegmentBuilder } from "./segment-builder";
import { inSpan, SHARED } from "./shared-segments";
import { packTerms, type PackedRow } from "./term-rows";
import { INDEXED_COLUMNS, type IndexedRow } from "./terms";

const FETCH_SIZE = 1000;
const ROWS_PER_INSERT = 500;

interface Reading {
  builder: SegmentBuilder;
  until: number;
  /** The sum of the rows' transaction ids, which an erasure changes though the count stays. */
  versions: bigint;
}

async function readEntries(client: PoolClient, span: Span, fullSize: number): Promise<Reading> {
  await client.query(
    `declare indexed no scroll cursor for
     select round(date_part('epoch', created_at) * 1000) as time, xmin::text as version, ${INDEXED_COLUMNS.join(", ")}
     from trailbook_audit.entries where ${inSpan(span.organizationId)} order by created_at, id`,
    [span.organizationId, instant(span.from), instant(span.until)],
  );
  const reading = { builder: new SegmentBuilder(fullSize), until: span.until, versions: 0n };
  for (;;) {
    const { rows } = await client.query<IndexedRow & { time: number; version: string }>(
      `fetch ${FETCH_SIZE} from indexed`,
    );
    for (const row of rows) {
      if (reading.builder.isFullBefore(row.time)) return { ...reading, until: row.time };
      reading.builder.add(row, row.time);
      reading.versions += BigInt(row.version);
    }
    if (rows.length < FETCH_SIZE) return reading;
  }
}

export function* inBatches<Item>(items: Iterable<Item>, size = ROWS_PER_INSERT): Generator<Item[]> {
  let batch: Item[] = [];
  for (const item of items) {
    batch.push(item);
    if (batch.length < size) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}

async function storeRows(
  client: PoolClient,
  key: [string, string],
  builder: SegmentBuilder,
): Promise<void> {
  for (const parts of inBatches(builder.parts())) {
    await client.query(
      "insert into trailbook_audit.segment_parts select $1, $2, * from unnest($3::text[], $4::bytea[])",
      [...key, parts.map(([name]) => name), parts.map(([, data]) => data)],
    );
  }
  await storeTermRows(client, key, packTerms(builder.terms(), builder.size));
}

export async function storeTermRows(
  client: PoolClient,
  key: [string, string],
  termRows: Iterable<PackedRow>,
): Promise<void> {
  for (const rows of inBatches(termRows)) {
    await client.query(
      `insert into trailbook_audit.segment_terms (organization_id, segment_id, last_term, packed_terms, postings)
       select $1, $2, * from unnest($3::text[], $4::bytea[], $5::bytea[])`,
      [
        ...key,
        rows.map(({ lastTerm }) => lastTerm),
        rows.map(({ terms }) => terms),
        rows.map(({ postings }) => postings),
      ],
    );
  }
}

/**
 * Blocks anything that amends or drops segments until the commit, and says whether the entries are unchanged
 * since they were read. Whatever changes them later will see the segment.
 */
async function lockIfUnchanged(
  client: PoolClient,
  span: Span,
  { builder, versions }: Reading,
): Promise<boolean> {
  // The sealer holds the first lock for moments at a time. Others may hold the second for long.
  await (span.organizationId === SHARED
    ? lockAllLogs(client)
    : lockLogs(client, [span.organizationId]));
  const { rowCount: isFree } = await client.query(
    "select where pg_try_advisory_xact_lock(hashtext('trailbook.segments'), hashtext($1))",
    [span.organizationId],
  );
  if (!isFree) return false;
  const { rowCount } = await client.query(
    `select from trailbook_audit.entries where ${inSpan(span.organizationId)}
     having count(*) = $4 and coalesce(sum(xmin::text::bigint), 0) = $5`,
    [span.organizationId, instant(span.from), instant(span.until), builder.size, String(versions)],
  );
  return rowCount === 1;
}

/**
 * Indexes as much of a span as one segment takes, in place of those that were there. Call it in a
 * transaction. Returns how many entries that was, or undefined if they changed meanwhile.
 */
export async function buildSegment(
  client: PoolClient,
  wanted: Span,
  fullSize: number,
): Promise<number | undefined> {
  await client.query("savepoint building");
  const reading = await readEntries(client, wanted, fullSize);
  const span = { ...wanted, until: reading.until };
  const key: [string, string] = [span.organizationId, randomUUID()];
  const bounds = [instant(span.from), instant(span.until)];
  await client.query(
    `insert into trailbook_audit.segments (organization_id, id, starts_at, ends_at, size, is_full, has_erasure_terms)
     values ($1, $2, $3, $4, $5, $6, true)`,
    [...key, ...bounds, reading.builder.size, span.until < wanted.until],
  );
  await storeRows(client, key, reading.builder);
  if (!(await lockIfUnchanged(client, span, reading))) {
    await client.query("rollback to building");
    return undefined;
  }
  await client.query(
    "delete from trailbook_audit.segments where organization_id = $1 and id <> $2 and ends_at > $3 and starts_at < $4",
    [...key, ...bounds],
  );
  return reading.builder.size;
}
