import { createHash } from "node:crypto";
import type { ClientBase, QueryResultRow } from "pg";
import { sql, type Sql } from "../../shared/sql";
import { rangeBitmap, subtract, type Bitmap } from "./bitmap";
import { readCodes, type Facet, type Label } from "./columns";
import type { TermRange } from "./expression";
import { indexCache, type IndexCache } from "./index-cache";
import { KEY_BYTES, KEY_IN_BLOCK, KEYS_PER_BLOCK, readKey, timesInBlock, type Key } from "./keys";
import { readPostings } from "./postings";
import { PARTS, type Segment } from "./segment";
import { postingsWithin, rowsWithin } from "./term-rows";

const BYTES_PER_CACHED_ITEM = 300;
/** Parsed labels take about this many times the room of their JSON. */
const PARSED_FACTOR = 4;

interface Snapshot {
  select<Row extends QueryResultRow>(query: Sql): Promise<Row[]>;
  pause(): Promise<void>;
}

export interface SegmentEntry {
  segment: Segment;
  ordinal: number;
}

interface Item {
  segment: Segment;
  name: string;
}

/** The first index at which the time is at least `time`, or the length if there is none. */
function firstReaching(time: number, times: Float64Array): number {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((times[middle] ?? 0) < time) low = middle + 1;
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
  constructor(
    private readonly snapshot: Snapshot,
    private readonly cache: IndexCache | null = indexCache,
  ) {}

  /** `data` is an expression on one row of `given`. */
  private async cached<Value>(
    items: Item[],
    data: (organizationId: string) => Sql,
    parse: (bytes: Buffer | null, segment: Segment) => [value: Value, size: number],
  ): Promise<Value[]> {
    if (items.length === 0) return [];
    await this.snapshot.pause();
    const keyOf = ({ segment, name }: Item): string => segment.revision + name;
    const found = new Map<string, { value: unknown } | undefined>(
      items.map((item) => [keyOf(item), this.cache?.get(keyOf(item))]),
    );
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
        this.cache?.set(
          keyOf(item),
          { value, segment: item.segment },
          { size: size + BYTES_PER_CACHED_ITEM },
        );
      });
    }
    return items.map((item) => found.get(keyOf(item))?.value as Value);
  }

  private parts<Value>(
    items: Item[],
    parse: (bytes: Buffer, segment: Segment) => Value,
    weigh: (bytes: Buffer, segment: Segment) => number = (bytes) => bytes.length,
  ): Promise<Value[]> {
    return this.cached(
      items,
      (organizationId) =>
        sql`(select data from trailbook_audit.segment_parts where organization_id = ${organizationId} and segment_id = segment and name = part)`,
      (bytes, segment) => {
        if (!bytes)
          throw new Error("A part of the search index is missing. Run `trailbook reindex`.");
        return [parse(bytes, segment), weigh(bytes, segment)];
      },
    );
  }

  /** For each segment, the ordinals that have a term in one of the ranges. Null for none. */
  postings(segments: Segment[], ranges: TermRange[]): Promise<(Bitmap | null)[]> {
    const name = createHash("sha256").update(JSON.stringify(ranges)).digest("base64");
    const rows = (organizationId: string): Sql =>
      sql`select last_term, terms, packed_terms, postings from trailbook_audit.segment_terms
      where organization_id = ${organizationId} and segment_id = segment`;
    return this.cached(
      segments.map((segment) => ({ segment, name })),
      (organizationId) => rowsWithin(rows(organizationId), ranges),
      (bytes, { size }) => {
        const lists = bytes && postingsWithin(bytes, size, ranges);
        return lists?.length ? [readPostings(lists, size), Math.ceil(size / 8)] : [null, 0];
      },
    );
  }

  labels(segments: Segment[], facet: Facet): Promise<Label[][]> {
    const items = segments.map((segment) => ({ segment, name: PARTS.labels(facet) }));
    return this.parts(
      items,
      (bytes) => JSON.parse(bytes.toString()) as Label[],
      (bytes) => bytes.length * PARSED_FACTOR,
    );
  }

  codes(segments: Segment[], facet: Facet): Promise<ArrayLike<number>[]> {
    const items = segments.map((segment) => ({ segment, name: PARTS.codes(facet) }));
    return this.parts(items, (bytes, { size }) => readCodes(bytes, size));
  }

  /** Of each segment's ordinals from `start` up to `end`, those whose entries have not been purged. */
  async present(
    ranges: { segment: Segment; start: number; end: number }[],
  ): Promise<Map<Segment, Bitmap>> {
    const filled = ranges.filter(({ segment }) => segment.size > 0);
    const removed = await this.removed(filled.map(({ segment }) => segment));
    return new Map(
      filled.map(({ segment, start, end }) => {
        const [bits, purged] = [rangeBitmap(segment.size, start, end), removed.get(segment)];
        return [segment, purged ? subtract(bits, purged) : bits];
      }),
    );
  }

  /** The ordinals of purged entries, for the segments that have any. */
  async removed(segments: Segment[]): Promise<Map<Segment, Bitmap>> {
    const amended = segments.filter(({ removed }) => removed > 0);
    const lists = await this.parts(
      amended.map((segment) => ({ segment, name: PARTS.removed })),
      (bytes, { size }) => readPostings(bytes, size),
      (_, { size }) => Math.ceil(size / 8),
    );
    return new Map(amended.map((segment, index) => [segment, lists[index] as Bitmap]));
  }

  /** For each time, how many of its segment's entries are earlier. */
  async ordinalsAt(times: { segment: Segment; time: number }[]): Promise<number[]> {
    const inside = times.filter(
      ({ segment, time }) => time > segment.from && time < segment.until && segment.size > 0,
    );
    const ends = await this.parts(
      inside.map(({ segment }) => ({ segment, name: PARTS.blockEnds })),
      (bytes) =>
        Float64Array.from({ length: bytes.length / 8 }, (_, block) =>
          bytes.readDoubleLE(block * 8),
        ),
    );
    const blocks = inside.map(({ segment, time }, index) =>
      Math.min(
        firstReaching(time, ends[index] as Float64Array),
        Math.floor((segment.size - 1) / KEYS_PER_BLOCK),
      ),
    );
    const keys = await this.parts(
      inside.map(({ segment }, index) => ({ segment, name: PARTS.keys(blocks[index] ?? 0) })),
      timesInBlock,
    );
    const ordinals = new Map(
      inside.map((asked, index) => [
        asked,
        (blocks[index] ?? 0) * KEYS_PER_BLOCK +
          firstReaching(asked.time, keys[index] as Float64Array),
      ]),
    );
    return times.map(
      (asked) => ordinals.get(asked) ?? (asked.time <= asked.segment.from ? 0 : asked.segment.size),
    );
  }

  /** The ordinals of a segment's entries of the given times, by id without dashes. */
  async ordinalsById(segment: Segment, times: number[]): Promise<Map<string, number>> {
    const bounds = await this.ordinalsAt(
      [...new Set(times)].flatMap((time) => [time, time + 1]).map((time) => ({ segment, time })),
    );
    const ordinals: number[] = [];
    for (let at = 0; at < bounds.length; at += 2)
      for (let ordinal = bounds[at] ?? 0; ordinal < (bounds[at + 1] ?? 0); ordinal++)
        ordinals.push(ordinal);
    const keys = await this.keysAt(ordinals.map((ordinal) => ({ segment, ordinal })));
    return new Map(keys.map(({ id }, index) => [id, ordinals[index] ?? 0]));
  }

  /** An entry's id is no term, as each would be stored twice. Its time tells where its key is. */
  async findEntry(segments: Segment[], id: string): Promise<SegmentEntry[]> {
    const organizationIds = [...new Set(segments.map(({ organizationId }) => organizationId))];
    const rows = await this.snapshot.select<{ owner: string; time: number; key: string }>(
      sql`select organization_id as owner, round(date_part('epoch', created_at) * 1000) as time, replace(id::text, '-', '') as key
          from trailbook_audit.entries where id = ${id} and organization_id = any(${organizationIds})`,
    );
    const found: SegmentEntry[] = [];
    for (const { owner, time, key } of rows) {
      const segment = segments.find(
        ({ organizationId, from, until }) =>
          organizationId === owner && from <= time && time < until,
      );
      const ordinal = segment && (await this.ordinalsById(segment, [time])).get(key);
      if (segment && ordinal !== undefined) found.push({ segment, ordinal });
    }
    return found;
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
            select ${KEY_IN_BLOCK} from trailbook_audit.segment_parts
            where organization_id = ${organizationId} and segment_id = segment and name = part
          ), '' order by position) as keys
          from unnest(
            ${ordinals.map(({ segment }) => segment.id)}::uuid[],
            ${ordinals.map(({ ordinal }) => PARTS.keys(Math.floor(ordinal / KEYS_PER_BLOCK)))}::text[],
            ${ordinals.map(({ ordinal }) => ordinal % KEYS_PER_BLOCK)}::int[]
          ) with ordinality given (segment, part, place, position)`,
    );
    const keys = row?.keys;
    if (keys?.length !== ordinals.length * KEY_BYTES)
      throw new Error("A part of the search index is missing. Run `trailbook reindex`.");
    return ordinals.map((_, index) => readKey(keys, index));
  }
}

/** For a purge or an erasure, which must leave nothing of what it reads in memory. */
export function uncachedReader(client: ClientBase): SegmentReader {
  const select: Snapshot["select"] = async (query) => (await client.query(query.toQuery())).rows;
  return new SegmentReader({ select, pause: () => Promise.resolve() }, null);
}
