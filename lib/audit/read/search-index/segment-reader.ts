import { createHash } from "node:crypto";
import { LRUCache } from "lru-cache";
import type { QueryResultRow } from "pg";
import { sql, type Sql } from "../../shared/sql";
import type { Bitmap } from "./bitmap";
import { readCodes, type Facet, type Label } from "./columns";
import type { TermRange } from "./expression";
import { readPostings } from "./postings";
import { KEY_BYTES, KEYS_PER_BLOCK, PARTS, type Segment } from "./segment";

const CACHE_BYTES = 128 * 2 ** 20;
/** What was erased from the database is out of memory after this long. */
const CACHE_MS = 10 * 60_000;
const BYTES_PER_CACHED_ITEM = 300;
/** Parsed labels take about this many times the room of their JSON. */
const PARSED_FACTOR = 4;

// A segment never changes and its id is never used again, so nothing in here can be out of date.
// Pages and routes are bundled apart, and would each have a cache of their own.
const shared = globalThis as { trailbookIndexCache?: LRUCache<string, { value: unknown }> };
if (!shared.trailbookIndexCache) {
  const created = new LRUCache<string, { value: unknown }>({ maxSize: CACHE_BYTES, ttl: CACHE_MS });
  setInterval(() => created.purgeStale(), CACHE_MS / 10).unref();
  shared.trailbookIndexCache = created;
}
const cache = shared.trailbookIndexCache;

interface Snapshot {
  select<Row extends QueryResultRow>(query: Sql): Promise<Row[]>;
  pause(): Promise<void>;
}

export interface SegmentEntry {
  segment: Segment;
  ordinal: number;
}

interface Key {
  time: number;
  id: string;
}

interface Item {
  segment: Segment;
  name: string;
}

/** The first index from 0 to `count` at which the time is at least `time`. */
function firstReaching(time: number, bytes: Buffer, stride: number): number {
  let [low, high] = [0, bytes.length / stride];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (bytes.readDoubleLE(middle * stride) < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

function given(items: Item[]): Sql {
  return sql`unnest(
    ${items.map(({ segment }) => segment.id)}::uuid[],
    ${items.map(({ name }) => name)}::text[]
  ) with ordinality given (segment, part, position)`;
}

/** A statement reads one organization's segments, so that Citus can send it to one worker. */
function byOrganization<Piece extends { segment: Segment }>(pieces: Piece[]): Map<string, Piece[]> {
  const groups = new Map<string, Piece[]>();
  for (const piece of pieces) {
    const group = groups.get(piece.segment.organizationId) ?? [];
    group.push(piece);
    groups.set(piece.segment.organizationId, group);
  }
  return groups;
}

/** Reads segments, within the snapshot in which they were listed. */
export class SegmentReader {
  constructor(private readonly snapshot: Snapshot) {}

  /** `data` is an expression on one row of `given`. */
  private async cached<Value>(
    items: Item[],
    data: (organizationId: string) => Sql,
    parse: (bytes: Buffer | null, segment: Segment) => [value: Value, size: number],
  ): Promise<Value[]> {
    if (items.length === 0) return [];
    await this.snapshot.pause();
    const keyOf = ({ segment, name }: Item): string => segment.id + name;
    const found = new Map(items.map((item) => [keyOf(item), cache.get(keyOf(item))]));
    const missing = [...new Map(items.map((item) => [keyOf(item), item])).values()].filter(
      (item) => !found.get(keyOf(item)),
    );
    for (const [organizationId, own] of byOrganization(missing)) {
      const rows = await this.snapshot.select<{ data: Buffer | null }>(
        sql`select ${data(organizationId)} as data from ${given(own)} order by position`,
      );
      own.forEach((item, index) => {
        const [value, size] = parse(rows[index]?.data ?? null, item.segment);
        found.set(keyOf(item), { value });
        cache.set(keyOf(item), { value }, { size: size + BYTES_PER_CACHED_ITEM });
      });
    }
    return items.map((item) => found.get(keyOf(item))?.value as Value);
  }

  private parts<Value>(
    items: Item[],
    parse: (bytes: Buffer, segment: Segment) => Value,
    factor = 1,
  ): Promise<Value[]> {
    return this.cached(
      items,
      (organizationId) =>
        sql`(select data from trailbook_audit.segment_parts where organization_id = ${organizationId} and segment_id = segment and name = part)`,
      (bytes, segment) => {
        if (!bytes)
          throw new Error("A part of the search index is missing. Run `trailbook reindex`.");
        return [parse(bytes, segment), bytes.length * factor];
      },
    );
  }

  /** For each segment, the ordinals that have a term in one of the ranges. Null for none. */
  postings(segments: Segment[], ranges: TermRange[]): Promise<(Bitmap | null)[]> {
    const name = createHash("sha256").update(JSON.stringify(ranges)).digest("base64");
    const rows = (
      organizationId: string,
    ): Sql => sql`select terms, offsets, postings from trailbook_audit.segment_terms
      where organization_id = ${organizationId} and segment_id = segment`;
    return this.cached(
      segments.map((segment) => ({ segment, name })),
      (organizationId) => sql`(
        select string_agg(substring(postings from starts + 1 for offsets[width_bucket(before, terms) + 1] - starts), '')
        from unnest(${ranges.map(([after]) => after)}::text[], ${ranges.map(([, before]) => before)}::text[]) ranges (after, before),
          lateral (
            (${rows(organizationId)} and last_term > after and last_term < before order by last_term)
            union all (${rows(organizationId)} and last_term > before order by last_term limit 1)
          ) found,
          lateral (select offsets[width_bucket(after, terms) + 1] as starts offset 0) bounds
      )`,
      (bytes, { size }) =>
        bytes?.length ? [readPostings(bytes, size), Math.ceil(size / 8)] : [null, 0],
    );
  }

  labels(segments: Segment[], facet: Facet): Promise<Label[][]> {
    const items = segments.map((segment) => ({ segment, name: PARTS.labels(facet) }));
    return this.parts(items, (bytes) => JSON.parse(bytes.toString()) as Label[], PARSED_FACTOR);
  }

  codes(segments: Segment[], facet: Facet): Promise<ArrayLike<number>[]> {
    const items = segments.map((segment) => ({ segment, name: PARTS.codes(facet) }));
    return this.parts(items, (bytes, { size }) => readCodes(bytes, size));
  }

  /** For each time, how many of its segment's entries are earlier. */
  async ordinalsAt(times: { segment: Segment; time: number }[]): Promise<number[]> {
    const inside = times.filter(
      ({ segment, time }) => time > segment.from && time < segment.until && segment.size > 0,
    );
    const ends = await this.parts(
      inside.map(({ segment }) => ({ segment, name: PARTS.blockEnds })),
      (bytes) => bytes,
    );
    const blocks = inside.map(({ segment, time }, index) =>
      Math.min(
        firstReaching(time, ends[index] as Buffer, 8),
        Math.floor((segment.size - 1) / KEYS_PER_BLOCK),
      ),
    );
    const keys = await this.parts(
      inside.map(({ segment }, index) => ({ segment, name: PARTS.keys(blocks[index] ?? 0) })),
      (bytes) => bytes,
    );
    const ordinals = new Map(
      inside.map((asked, index) => [
        asked,
        (blocks[index] ?? 0) * KEYS_PER_BLOCK +
          firstReaching(asked.time, keys[index] as Buffer, KEY_BYTES),
      ]),
    );
    return times.map(
      (asked) => ordinals.get(asked) ?? (asked.time <= asked.segment.from ? 0 : asked.segment.size),
    );
  }

  /** An entry's id is no term, as each would be stored twice. Its time and id tell its ordinal. */
  async findEntry(segments: Segment[], id: string): Promise<SegmentEntry[]> {
    const organizationIds = [...new Set(segments.map(({ organizationId }) => organizationId))];
    const rows = await this.snapshot.select<{ owner: string; time: number; earlier: number }>(
      sql`select organization_id as owner, round(date_part('epoch', created_at) * 1000) as time, (
            select count(*)::int from trailbook_audit.entries tied
            where tied.organization_id = found.organization_id and tied.created_at = found.created_at and tied.id < found.id
          ) as earlier
          from trailbook_audit.entries found where id = ${id} and organization_id = any(${organizationIds})`,
    );
    const places = rows.flatMap(({ owner, time, earlier }) =>
      segments
        .filter(
          ({ organizationId, from, until }) =>
            organizationId === owner && from <= time && time < until,
        )
        .map((segment) => ({ segment, time, earlier })),
    );
    const starts = await this.ordinalsAt(places);
    return places.map(({ segment, earlier }, index) => ({
      segment,
      ordinal: (starts[index] ?? 0) + earlier,
    }));
  }

  async keysAt(ordinals: SegmentEntry[]): Promise<Key[]> {
    const keys = new Map<SegmentEntry, Key | undefined>();
    for (const [organizationId, own] of byOrganization(ordinals)) {
      const found = await this.keysIn(organizationId, own);
      own.forEach((ordinal, index) => keys.set(ordinal, found[index]));
    }
    return ordinals.flatMap((ordinal) => keys.get(ordinal) ?? []);
  }

  private async keysIn(organizationId: string, ordinals: SegmentEntry[]): Promise<Key[]> {
    const [row] = await this.snapshot.select<{ keys: Buffer | null }>(
      sql`select string_agg((
            select substring(data from start for ${KEY_BYTES}::int) from trailbook_audit.segment_parts
            where organization_id = ${organizationId} and segment_id = segment and name = part
          ), '' order by position) as keys
          from unnest(
            ${ordinals.map(({ segment }) => segment.id)}::uuid[],
            ${ordinals.map(({ ordinal }) => PARTS.keys(Math.floor(ordinal / KEYS_PER_BLOCK)))}::text[],
            ${ordinals.map(({ ordinal }) => (ordinal % KEYS_PER_BLOCK) * KEY_BYTES + 1)}::int[]
          ) with ordinality given (segment, part, start, position)`,
    );
    const keys = row?.keys;
    if (keys?.length !== ordinals.length * KEY_BYTES)
      throw new Error("A part of the search index is missing. Run `trailbook reindex`.");
    return ordinals.map((_, index) => ({
      time: keys.readDoubleLE(index * KEY_BYTES),
      id: keys.toString("hex", index * KEY_BYTES + 8, (index + 1) * KEY_BYTES),
    }));
  }
}
