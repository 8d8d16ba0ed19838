import {
  addOrdinal,
  countOrdinals,
  emptyBitmap,
  ordinalsOf,
  takeFrom,
} from "../search-index/bitmap";
import type { Span } from "../search-index/segment";
import type { Filter } from "../filter/filter";
import type { Reader } from "../filter/reader";
import { EVERY_TENANT } from "../filter/scope";
import { withSelection } from "./open-selection";
import type { Selection } from "./selection";
import { sql } from "../../shared/sql";
import { entriesDuring, entriesWithIds, type IndexedRange, type TimeRange } from "./ranges";

/** How many entries are counted one by one, where the index cannot answer. Text takes far longer to match. */
const CAP = 1_000_000;
const TEXT_CAP = 10_000;
/** Until the shared segments are built, every view of many tenants is counted this way. */
const EVERY_TENANT_CAP = 250_000;
/** Candidates from an inexact index lookup are scattered, so checking each may cost a disk read. */
const CANDIDATE_CAP = 2000;

export interface Total {
  count: number;
  /** False when counting stopped early: there are at least `count`. */
  isExact: boolean;
}

/** What was counted. When that is not all, it is each organization's newest entries. */
export interface Counted extends Total {
  ranges: (TimeRange & { count: number })[];
}

async function countGap(selection: Selection, gap: Span, cap: number): Promise<Counted> {
  const [row] = await selection.select<{ count: number; oldest: Date; newest: Date }>(
    sql`select count(*)::int, min(created_at) as oldest, max(created_at) as newest from (
          select created_at from ${entriesDuring(gap)} where ${selection.where} order by created_at desc limit ${cap + 1}
        ) capped`,
  );
  const count = Math.min(row?.count ?? 0, cap);
  const ranges =
    count > 0 ? [{ ...gap, from: Number(row?.oldest), until: Number(row?.newest) + 1, count }] : [];
  return { count, isExact: count === row?.count, ranges };
}

/** Tries the newest `cap` of the ordinals that may match. */
async function countCandidates(
  selection: Selection,
  range: IndexedRange,
  cap: number,
): Promise<Counted> {
  const { organizationId, segment } = range;
  const ordinals = takeFrom(ordinalsOf(range.bits, true), cap);
  const keys = await selection.index.keysAt(ordinals.map((ordinal) => ({ segment, ordinal })));
  const rows = await selection.select<{ id: string }>(
    sql`select replace(id::text, '-', '') as id from ${entriesWithIds(
      organizationId,
      keys.map(({ id }) => id),
    )} where ${selection.where}`,
  );
  const matching = new Set(rows.map(({ id }) => id));
  const bits = emptyBitmap(segment.size);
  keys.forEach(({ id }, index) => matching.has(id) && addOrdinal(bits, ordinals[index] ?? 0));
  const count = countOrdinals(bits);
  return {
    count,
    isExact: range.count <= cap,
    ranges: count > 0 ? [{ ...range, bits, count }] : [],
  };
}

export async function countSelection(selection: Selection, givenCap?: number): Promise<Counted> {
  const counted: Counted = { count: 0, isExact: true, ranges: [] };
  const { q, not_q: notQ } = selection.filter;
  for (const organizationId of selection.organizationIds) {
    const { isExact } = selection.expressionOf(organizationId);
    const plainCap = organizationId === EVERY_TENANT ? EVERY_TENANT_CAP : CAP;
    let cap = givenCap ?? (q || notQ || !isExact ? TEXT_CAP : plainCap);
    let candidateCap = givenCap ?? CANDIDATE_CAP;
    for (const range of await selection.rangesOf(organizationId)) {
      if ("segment" in range && isExact) {
        counted.count += range.count;
        counted.ranges.push(range);
        continue;
      }
      const part =
        "segment" in range
          ? await countCandidates(selection, range, candidateCap)
          : await countGap(selection, range, cap);
      if ("segment" in range) candidateCap -= range.count;
      else cap -= part.count;
      counted.count += part.count;
      counted.ranges.push(...part.ranges);
      counted.isExact &&= part.isExact;
      if (!part.isExact) break;
    }
  }
  return counted;
}

export async function countEntries(reader: Reader, filter: Filter, cap?: number): Promise<Total> {
  const { count, isExact } = await withSelection(reader, filter, (selection) =>
    countSelection(selection, cap),
  );
  return { count, isExact };
}
