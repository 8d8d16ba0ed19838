import type { ClientBase } from "pg";
import {
  countSlots,
  intersect,
  rangeBitmap,
  slotsOf,
  takeFrom,
  type Bitmap,
} from "../search-index/bitmap";
import { isEverything } from "../search-index/expression";
import type { Filter } from "../filter/filter";
import type { Scope } from "../filter/scope";
import { Selection } from "./selection";
import { all, any, sql, type Sql } from "../../shared/sql";
import { isDuring, type Indexed, type Stretch } from "./ranges";

/** A part's rows may all be fetched and sorted before the first is sent. */
const PART_SIZE = 2000;

/** A stretch's matches in a window of time, and how many entries the window has in all. */
async function matchesDuring(
  selection: Selection,
  { segment, bits }: Indexed,
  from: number,
  until: number,
): Promise<{ bits: Bitmap; among: number }> {
  const [start = 0, end = 0] = await selection.index.slotsAt(
    [from, until].map((time) => ({ segment, time })),
  );
  return { bits: intersect(bits, rangeBitmap(segment.size, start, end)), among: end - start };
}

/** How far back from `until` a window reaches before one of the stretches has `size` matches in it. */
async function windowStart(
  selection: Selection,
  stretches: Stretch[],
  { from, until, size }: { from: number; until: number; size: number },
): Promise<number> {
  const last: { segment: Indexed["segment"]; slot: number }[] = [];
  for (const stretch of stretches.filter((stretch) => "segment" in stretch)) {
    const { bits } = await matchesDuring(selection, stretch, from, until);
    const slot = takeFrom(slotsOf(bits, true), size)[size - 1];
    if (slot !== undefined) last.push({ segment: stretch.segment, slot });
  }
  return Math.max(from, ...(await selection.index.keysAt(last)).map(({ time }) => time));
}

/** The part of a stretch that lies in a window of time. Undefined if nothing matches there. */
async function partOf(
  selection: Selection,
  stretch: Stretch,
  from: number,
  until: number,
): Promise<Sql | undefined> {
  const inWindow = isDuring({ organizationId: stretch.organizationId, from, until });
  if (!("segment" in stretch)) return inWindow;
  const { segment } = stretch;
  const { bits, among } = await matchesDuring(selection, stretch, from, until);
  const count = countSlots(bits);
  if (count === 0) return undefined;
  // Looking an entry up costs a few times as much as passing over one.
  if (count * 4 > among) return inWindow;
  const keys = await selection.index.keysAt([...slotsOf(bits)].map((slot) => ({ segment, slot })));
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
  const selection = await Selection.open(client, scope, filter);
  const [only = "", another] = selection.organizationIds;
  // An export of everything does not rest on the index being right.
  if (!another && isEverything(selection.expressionOf(only))) return yield selection.where;

  const stretches: Stretch[] = [];
  for (const organizationId of selection.organizationIds)
    stretches.push(...(await selection.stretchesOf(organizationId)));
  const edges = [...new Set(stretches.flatMap(({ from, until }) => [from, until]))].sort(
    (a, b) => b - a,
  );
  for (const [index, edge] of edges.slice(1).entries()) {
    let until = edges[index] ?? Infinity;
    const covering = stretches.filter((stretch) => stretch.from <= edge && stretch.until >= until);
    while (until > edge) {
      const from = await windowStart(selection, covering, { from: edge, until, size });
      const parts: Sql[] = [];
      for (const stretch of covering) {
        const part = await partOf(selection, stretch, from, until);
        if (part) parts.push(part);
      }
      if (parts.length > 0) yield all([selection.where, any(parts)]);
      until = from;
    }
  }
}
