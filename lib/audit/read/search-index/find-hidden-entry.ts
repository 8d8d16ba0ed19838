// The index is not signed, and whoever edits it can keep an entry out of searches. So a check looks some
// entries up in it, as a search would.

import type { Pool, PoolClient } from "pg";
import { routedTo } from "../../shared/citus";
import { inPoolTransaction } from "../../shared/in-transaction";
import { sql, verbatim } from "../../shared/sql";
import type { Bitmap } from "./bitmap";
import type { TermRange } from "./expression";
import { readPostings } from "./postings";
import { SEGMENT_COLUMNS, TERM_END, type Segment } from "./segment";
import { SegmentBuilder } from "./segment-builder";
import { uncachedReader } from "./segment-reader";
import { SHARED } from "./shared-segments";
import { readTermRows, rowsWithin } from "./term-rows";
import { INDEXED_COLUMNS, isErasureTerm, type IndexedRow } from "./terms";

/** Of the organization's own, and again of the shared ones, over many of which a small log is spread. */
const MAX_SEGMENTS = 2;
/** An entry with long texts has thousands. */
const MAX_TERMS = 2000;

type TimedRow = IndexedRow & { time: number };

function hasOrdinal(bits: Bitmap | undefined, ordinal: number): boolean {
  return ((bits?.[ordinal >>> 5] ?? 0) & (1 << (ordinal & 31))) !== 0;
}

/** The terms that the segment must have for the rows, each with the indexes of its rows. */
function termsOf(rows: TimedRow[], { hasErasureTerms }: Segment): [string, Uint32Array][] {
  const builder = new SegmentBuilder(rows.length);
  for (const row of rows) builder.add(row, row.time);
  const terms = [...builder.terms()].filter(([term]) => hasErasureTerms || !isErasureTerm(term));
  return terms.filter(() => Math.random() * terms.length < MAX_TERMS);
}

/** The stored posting lists of the terms, and of their neighbours. */
async function readLists(
  client: PoolClient,
  { organizationId, id, size }: Segment,
  terms: string[],
): Promise<Map<string, Buffer>> {
  const stored = sql`select last_term, terms, packed_terms, postings from trailbook_audit.segment_terms
    where organization_id = ${organizationId} and segment_id = ${id}`;
  const ranges = terms.map((term): TermRange => [`${term}\x01`, `${term}\x03`]);
  const { rows } = await client.query<{ bytes: Buffer | null }>(
    sql`select ${rowsWithin(stored, ranges)} as bytes`.toQuery(),
  );
  const lists = new Map<string, Buffer>();
  for (const { terms, starts, postings } of readTermRows(rows[0]?.bytes ?? Buffer.alloc(0), size))
    terms.forEach((term, at) => lists.set(term, postings.subarray(starts[at], starts[at + 1])));
  return lists;
}

/** The first of the rows that the segment lacks, takes for purged, or does not list under one of its terms. */
async function findHiddenIn(
  client: PoolClient,
  segment: Segment,
  rows: TimedRow[],
): Promise<TimedRow | undefined> {
  const reader = uncachedReader(client);
  const times = rows.map(({ time }) => time);
  const byId = await reader.ordinalsById(segment, times);
  const ordinals = rows.map(({ id }) => byId.get(id.replaceAll("-", "")) ?? -1);
  const present = (await reader.present([{ segment, start: 0, end: segment.size }])).get(segment);
  const lacks = (bits: Bitmap | undefined, index: number): boolean =>
    !hasOrdinal(bits, ordinals[index] ?? -1);
  const hidden = new Set([...rows.keys()].filter((index) => lacks(present, index)));

  const terms = termsOf(rows, segment);
  const lists = await readLists(
    client,
    segment,
    terms.map(([term]) => term),
  );
  for (const [term, indexes] of terms) {
    const list = lists.get(term + TERM_END);
    const bits = list && readPostings(list, segment.size);
    for (const index of indexes) if (lacks(bits, index)) hidden.add(index);
  }
  return rows.find((_, index) => hidden.has(index));
}

async function look(
  client: PoolClient,
  organizationId: string,
  ids: string[],
): Promise<string | undefined> {
  const { rows } = await client.query<TimedRow>(
    sql`select round(date_part('epoch', created_at) * 1000) as time, ${verbatim(INDEXED_COLUMNS.join(", "))}
        from trailbook_audit.entries where id = any(${ids}::uuid[]) and ${routedTo(organizationId)}
          and isfinite(created_at)
        order by created_at, id`.toQuery(),
  );
  for (const owner of new Set([organizationId, SHARED])) {
    const { rows: segments } = await client.query<Segment>(
      `select ${SEGMENT_COLUMNS} from trailbook_audit.segments
       where organization_id = $1
         and exists (select from unnest($2::timestamptz[]) moment where moment >= starts_at and moment < ends_at)
       order by random() limit ${MAX_SEGMENTS}`,
      [owner, rows.map(({ time }) => new Date(time))],
    );
    for (const segment of segments) {
      const inside = rows.filter(({ time }) => time >= segment.from && time < segment.until);
      const hidden = await findHiddenIn(client, segment, inside).catch(async (error: unknown) => {
        // If the transaction has failed, so has the database. If not, the segment cannot be decoded.
        await client.query("select").catch(() => Promise.reject(error));
        return inside[0];
      });
      if (hidden) return hidden.id;
    }
  }
  return undefined;
}

/** One of these sealed entries that the organization's segments, or the shared ones, would hide from a search. */
export async function findHiddenEntry(
  pool: Pool,
  organizationId: string,
  ids: string[],
): Promise<string | undefined> {
  if (ids.length === 0) return undefined;
  const lookAt = (wanted: string[]): Promise<string | undefined> =>
    inPoolTransaction(
      pool,
      async (client) => {
        await client.query("select trailbook_audit.set_local('jit', 'off')");
        return look(client, organizationId, wanted);
      },
      "isolation level repeatable read read only",
    );
  const hidden = await lookAt(ids);
  // Citus has no snapshot across its workers, so the first look may have met an erasure half committed.
  return hidden && lookAt([hidden]);
}
