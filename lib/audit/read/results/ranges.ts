import { EVERY_TENANT, isInOrganizations } from "../filter/scope";
import type { Bitmap } from "../search-index/bitmap";
import { instant, type Segment, type Span } from "../search-index/segment";
import { routedTo } from "../../shared/citus";
import { all, sql, type Sql } from "../../shared/sql";

/** A time that a segment covers, with the ordinals that match, or that may if the expression is not exact. */
export interface IndexedRange extends Span {
  segment: Segment;
  bits: Bitmap;
  count: number;
}

/** Either indexed, or a gap in the index, whose entries are read from their table. */
export type TimeRange = Span | IndexedRange;

/** Groups consecutive indexed ranges, so that they can be read together. Gaps stay single. */
export function runsOf(ranges: TimeRange[], longest = Infinity): (Span | IndexedRange[])[] {
  const runs: (Span | IndexedRange[])[] = [];
  for (const range of ranges) {
    const last = runs.at(-1);
    if (!("segment" in range)) runs.push(range);
    else if (Array.isArray(last) && last.length < longest) last.push(range);
    else runs.push([range]);
  }
  return runs;
}

export function isDuring({ organizationId, from, until }: Span): Sql {
  return all([
    isInOrganizations([organizationId]),
    from > -Infinity ? sql`created_at >= ${instant(from)}` : undefined,
    until < Infinity ? sql`created_at < ${instant(until)}` : undefined,
  ]);
}

export function entriesDuring(span: Span): Sql {
  return sql`(select * from trailbook_audit.entries where ${isDuring(span)}) entries`;
}

/**
 * `offset 0` keeps the planner from walking the whole trail in order instead. Asking for two halves
 * makes it a bitmap scan, the one kind that reads scattered pages from disk side by side.
 */
export function entriesWithIds(organizationId: string, ids: string[]): Sql {
  const half = Math.ceil(ids.length / 2);
  return sql`(
    select * from trailbook_audit.entries
    where (id = any(${ids.slice(0, half)}::uuid[]) or id = any(${ids.slice(half)}::uuid[]))
      and ${organizationId === EVERY_TENANT ? sql`true` : routedTo(organizationId)} offset 0
  ) entries`;
}
