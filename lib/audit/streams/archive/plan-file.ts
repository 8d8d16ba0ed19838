// A file's name says which positions it covers. Those are recorded before it is first sent, so that a
// retry or a replay gives it the same name, whatever has been sealed, erased or purged since.

import type { Pool } from "pg";
import type { Entry } from "../../entry";
import { sql, type Sql } from "../../shared/sql";
import { readEntries } from "../next-message";
import type { LeasedStream } from "../stream-store";

const MAX_POSITIONS = 5000;
/** Of the entries as JSON. Their proofs come on top, and gzip takes most of it off again. */
const MAX_BYTES = 8_000_000;
/** Entries are read this many at a time, so that other requests never wait for long. */
const BATCH = 250;

export interface FileRange {
  start: number;
  /** The position after its last. */
  end: number;
  day: string;
}

export async function* batchesIn(
  pool: Pool,
  stream: LeasedStream,
  { start, end }: Omit<FileRange, "day">,
): AsyncGenerator<{ entries: Entry[]; positions: number[] }> {
  for (let position = start; position < end;) {
    const batch = await readEntries(pool, { ...stream, position }, end, BATCH);
    yield batch;
    position = batch.next;
  }
}

/** Goes on until the day changes or the file is full. */
async function newRange(pool: Pool, stream: LeasedStream, limit: number): Promise<FileRange> {
  const start = stream.position;
  const end = Math.min(limit, start + MAX_POSITIONS);
  let day: string | undefined;
  let bytes = 0;
  for await (const { entries, positions } of batchesIn(pool, stream, { start, end })) {
    for (const [offset, entry] of entries.entries()) {
      const entryDay = entry.created_at.slice(0, 10);
      bytes += Buffer.byteLength(JSON.stringify(entry));
      if (day && (entryDay !== day || bytes > MAX_BYTES))
        return { start, end: positions[offset] ?? end, day };
      day = entryDay;
    }
  }
  return { start, end, day: day ?? new Date().toISOString().slice(0, 10) };
}

function filesOf({ organization_id, id, epoch }: LeasedStream): Sql {
  return sql`select start_position::float8 as start, end_position::float8 as end, day
    from trailbook.archive_files
    where organization_id = ${organization_id} and stream_id = ${id} and epoch = ${epoch}`;
}

async function firstRow(pool: Pool, query: Sql): Promise<FileRange | undefined> {
  return (await pool.query<FileRange>(query.toQuery())).rows[0];
}

function lastStartingBy(
  pool: Pool,
  stream: LeasedStream,
  position: number,
): Promise<FileRange | undefined> {
  return firstRow(
    pool,
    sql`${filesOf(stream)} and start_position <= ${position} order by start_position desc limit 1`,
  );
}

/** The file that covers the stream's position, in a log of this size. */
export async function planFile(
  pool: Pool,
  stream: LeasedStream,
  size: number,
): Promise<FileRange & { isFirst: boolean }> {
  const { organization_id, id, epoch, position } = stream;
  const known = await lastStartingBy(pool, stream, position);
  if (known && known.end > position)
    return { ...known, isFirst: !(await lastStartingBy(pool, stream, known.start - 1)) };

  // A replay from before the archive's start must stop where the first file begins.
  const next = await firstRow(
    pool,
    sql`${filesOf(stream)} and start_position > ${position} order by start_position limit 1`,
  );
  const { start, end, day } = await newRange(pool, stream, next?.start ?? size);
  await pool.query(
    sql`insert into trailbook.archive_files (organization_id, stream_id, epoch, start_position, end_position, day)
        values (${organization_id}, ${id}, ${epoch}, ${start}, ${end}, ${day})`.toQuery(),
  );
  return { start, end, day, isFirst: !known };
}
