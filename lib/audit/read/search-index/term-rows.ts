// A row of `segment_terms` holds some neighbouring terms, deflated, and their posting lists one after the
// other. Release 1 stored the terms as an array, and such rows are read until their segment is replaced.

import { deflateRawSync, inflateRawSync } from "node:zlib";
import { sql, type Sql } from "../../shared/sql";
import type { TermRange } from "./expression";
import { appendPostings, findListStarts } from "./postings";
import { TERM_END } from "./segment";

/** With its key, about what PostgreSQL keeps in a row without moving it elsewhere. */
const ROW_BYTES = 1800;
/** What deflating leaves of a term, roughly: this much of each character that the term before lacks. */
const BYTES_PER_CHARACTER = 0.6;
const BYTES_PER_TERM = 1.5;
/** No stored term holds one. */
const SEPARATOR = "\t";
const HEADER_BYTES = 9;

export interface PackedRow {
  lastTerm: string;
  terms: Buffer;
  postings: Buffer;
}

export interface TermRow {
  /** In order, each with its `TERM_END`. */
  terms: string[];
  /** Where each term's postings start, and where the last one's end. */
  starts: number[];
  postings: Buffer;
}

/**
 * A row as bytes, which can be concatenated: the form of its terms, two lengths, the terms and the postings.
 * The terms are left out where `isInside` holds.
 */
export function rowAsBytes(isInside = sql`false`): Sql {
  return sql`(
    select form || int4send(length(stored)) || int4send(length(postings)) || stored || postings from (
      select boolsend(packed_terms is not null) as form, case when ${isInside} then ''
        else coalesce(packed_terms, convert_to(array_to_string(terms, e'\\t'), 'UTF8')) end as stored
      offset 0
    ) either
  )`;
}

/** False only for a row that one common term has to itself. Release 1's rows of many terms were up to half as large again. */
const MAY_HAVE_SEVERAL = sql`length(postings) < ${ROW_BYTES * 2}::int`;

/**
 * The rows that may have a term in one of the ranges, as bytes. `rows` selects a segment's. Those that
 * lie wholly inside a range, as most do for a short start of a word, are sent without their terms.
 */
export function rowsWithin(rows: Sql, ranges: TermRange[]): Sql {
  return sql`(
    select string_agg(${rowAsBytes(sql`is_inside`)}, '') from (
      select distinct on (last_term) found.*
      from unnest(${ranges.map(([after]) => after)}::text[], ${ranges.map(([, before]) => before)}::text[]) ranges (after, before),
        lateral (
          select *, row_number() over (order by last_term) > 1 as is_inside
          from (${rows} and last_term > after and last_term < before) ending_inside
          union all
          select *, false from (${rows} and last_term > before order by last_term limit 1) next
          where ${MAY_HAVE_SEVERAL}
        ) found
    ) found
  )`;
}

function sharedLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a.charCodeAt(length) === b.charCodeAt(length)) length++;
  return length;
}

function pack(terms: string[], postings: number[]): PackedRow {
  return {
    lastTerm: terms.at(-1) ?? "",
    terms: deflateRawSync(terms.join(SEPARATOR)),
    postings: Buffer.from(postings),
  };
}

/** `size` is the segment's. A common term gets a row of its own, so that its neighbours are not read with it. */
export function* packTerms(
  sorted: Iterable<[string, Uint32Array]>,
  size: number,
): Generator<PackedRow> {
  let [terms, postings, termBytes] = [[] as string[], [] as number[], 0];
  for (const [term, ordinals] of sorted) {
    const start = postings.length;
    appendPostings(postings, ordinals, size);
    const unshared = term.length - sharedLength(term, terms.at(-1) ?? "");
    termBytes += unshared * BYTES_PER_CHARACTER + BYTES_PER_TERM;
    if (terms.length > 0 && termBytes + postings.length > ROW_BYTES) {
      const own = postings.splice(start);
      yield pack(terms, postings);
      [terms, postings, termBytes] = [[], own, term.length];
    }
    terms.push(term + TERM_END);
  }
  if (terms.length > 0) yield pack(terms, postings);
}

interface SentRow {
  isDeflated: boolean;
  terms: Buffer;
  postings: Buffer;
}

function* splitRows(bytes: Buffer): Generator<SentRow> {
  for (let at = 0; at < bytes.length;) {
    const termsEnd = at + HEADER_BYTES + bytes.readUInt32BE(at + 1);
    const end = termsEnd + bytes.readUInt32BE(at + 5);
    yield {
      isDeflated: bytes[at] === 1,
      terms: bytes.subarray(at + HEADER_BYTES, termsEnd),
      postings: bytes.subarray(termsEnd, end),
    };
    at = end;
  }
}

function unpack({ isDeflated, terms, postings }: SentRow, size: number): TermRow {
  return {
    terms: (isDeflated ? inflate(terms) : terms).toString().split(SEPARATOR),
    starts: findListStarts(postings, size),
    postings,
  };
}

/** Takes what `rowAsBytes` gave for any number of a segment's rows. */
export function readTermRows(bytes: Buffer, size: number): TermRow[] {
  return Array.from(splitRows(bytes), (row) => unpack(row, size));
}

function inflate(bytes: Buffer): Buffer {
  try {
    return inflateRawSync(bytes);
  } catch (cause) {
    throw new Error("A part of the search index is damaged. Run `trailbook reindex`.", { cause });
  }
}

function countBefore(bound: string, terms: string[]): number {
  let [low, high] = [0, terms.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((terms[middle] ?? "") < bound) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Takes what `rowsWithin` gave, and returns the posting lists of the terms in the ranges. */
export function postingsWithin(bytes: Buffer, size: number, ranges: TermRange[]): Buffer {
  const lists: Buffer[] = [];
  for (const row of splitRows(bytes)) {
    if (row.terms.length === 0) {
      lists.push(row.postings);
      continue;
    }
    const { terms, starts, postings } = unpack(row, size);
    const [first = "", last = ""] = [terms[0], terms.at(-1)];
    for (const [after, before] of ranges) {
      if (after > last || before < first) continue;
      const [start, end] = [after, before].map((bound) => starts[countBefore(bound, terms)] ?? 0);
      lists.push(postings.subarray(start, end));
    }
  }
  return Buffer.concat(lists);
}
