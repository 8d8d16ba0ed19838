import type { ClientBase } from "pg";
import { countSlots, intersect, rangeBitmap, slotsOf } from "../search-index/bitmap";
import { isEverything } from "../search-index/expression";
import type { Filter } from "./filter";
import type { Scope } from "./scope";
import { Selection } from "./selection";
import { all, any, sql, type Sql } from "./sql";
import { isDuring, type Stretch } from "./stretch";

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
  const [start = 0, end = 0] = await selection.index.slotsAt(
    [from, until].map((time) => ({ segment, time })),
  );
  const bits = intersect(stretch.bits, rangeBitmap(segment.size, start, end));
  const count = countSlots(bits);
  if (count === 0) return undefined;
  // Looking an entry up costs a few times as much as passing over one.
  if (count * 4 > end - start) return inWindow;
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
  for (const [index, from] of edges.slice(1).entries()) {
    const until = edges[index] ?? Infinity;
    const parts: Sql[] = [];
    for (const stretch of stretches.filter((other) => other.from <= from && other.until >= until)) {
      const part = await partOf(selection, stretch, from, until);
      if (part) parts.push(part);
    }
    if (parts.length > 0) yield all([selection.where, any(parts)]);
  }
}
