import type { ClientBase } from "pg";
import {
  countOrdinals,
  intersect,
  rangeBitmap,
  ordinalsOf,
  takeFrom,
  type Bitmap,
} from "../search-index/bitmap";
import { isEverything } from "../search-index/expression";
import type { Filter } from "../filter/filter";
import type { Scope } from "../filter/scope";
import { openSelection } from "./open-selection";
import type { Selection } from "./selection";
import { all, any, sql, type Sql } from "../../shared/sql";
import { isDuring, type IndexedRange, type TimeRange } from "./ranges";

/** A part's rows may all be fetched and sorted before the first is sent. */
const PART_SIZE = 2000;

/** A range's matches in a window of time, and how many entries the window has in all. */
async function matchesDuring(
  selection: Selection,
  { segment, bits }: IndexedRange,
  from: number,
  until: number,
): Promise<{ bits: Bitmap; among: number }> {
  const [start = 0, end = 0] = await selection.index.ordinalsAt(
    [from, until].map((time) => ({ segment, time })),
  );
  return { bits: intersect(bits, rangeBitmap(segment.size, start, end)), among: end - start };
}

/** How far back from `until` a window reaches before one of the ranges has `size` matches in it. */
async function windowStart(
  selection: Selection,
  ranges: TimeRange[],
  { from, until, size }: { from: number; until: number; size: number },
): Promise<number> {
  const last: { segment: IndexedRange["segment"]; ordinal: number }[] = [];
  for (const range of ranges.filter((range) => "segment" in range)) {
    const { bits } = await matchesDuring(selection, range, from, until);
    const ordinal = takeFrom(ordinalsOf(bits, true), size)[size - 1];
    if (ordinal !== undefined) last.push({ segment: range.segment, ordinal });
  }
  return Math.max(from, ...(await selection.index.keysAt(last)).map(({ time }) => time));
}

/** The part of a range that lies in a window of time. Undefined if nothing matches there. */
async function partOf(
  selection: Selection,
  range: TimeRange,
  from: number,
  until: number,
): Promise<Sql | undefined> {
  const inWindow = isDuring({ organizationId: range.organizationId, from, until });
  if (!("segment" in range)) return inWindow;
  const { segment } = range;
  const { bits, among } = await matchesDuring(selection, range, from, until);
  const count = countOrdinals(bits);
  if (count === 0) return undefined;
  // Looking an entry up costs a few times as much as passing over one.
  if (count * 4 > among) return inWindow;
  const keys = await selection.index.keysAt(
    [...ordinalsOf(bits)].map((ordinal) => ({ segment, ordinal })),
  );
  return all([inWindow, sql`id = any(${keys.map(({ id }) => id)}::uuid[])`]);
}

/**
 * Conditions on the entries table that together select what a filter does, newest part first.
 * `client` must be in a repeatable read transaction.
 */
export async function* exportParts(
  client: ClientBase,
  scope: Scope,
  filter: Filter,
  size = PART_SIZE,
): AsyncGenerator<Sql> {
  const selection = await openSelection(client, scope, filter);
  const [only = "", another] = selection.organizationIds;
  // An export of everything does not rest on the index being right.
  if (!another && isEverything(selection.expressionOf(only))) return yield selection.where;

  const ranges: TimeRange[] = [];
  for (const organizationId of selection.organizationIds)
    ranges.push(...(await selection.rangesOf(organizationId)));
  const edges = [...new Set(ranges.flatMap(({ from, until }) => [from, until]))].sort(
    (a, b) => b - a,
  );
  for (const [index, edge] of edges.slice(1).entries()) {
    let until = edges[index] ?? Infinity;
    const covering = ranges.filter((range) => range.from <= edge && range.until >= until);
    while (until > edge) {
      const from = await windowStart(selection, covering, { from: edge, until, size });
      const parts: Sql[] = [];
      for (const range of covering) {
        const part = await partOf(selection, range, from, until);
        if (part) parts.push(part);
      }
      if (parts.length > 0) yield all([selection.where, any(parts)]);
      until = from;
    }
  }
}
