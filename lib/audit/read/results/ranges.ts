import type { Bitmap } from "../search-index/bitmap";
import { instant, type Segment, type Span } from "../search-index/segment";
import { all, sql, type Sql } from "../../shared/sql";

/** A time that a segment covers, with the slots that match, or that may if the expression is not exact. */
export interface Indexed extends Span {
  segment: Segment;
  bits: Bitmap;
  count: number;
}

/** A bare span is a gap in the index, whose entries are read from their table. */
export type Stretch = Span | Indexed;

/** The gaps, and between them the segments that follow each other, which are read together. */
export function runsOf(stretches: Stretch[], longest = Infinity): (Span | Indexed[])[] {
  const runs: (Span | Indexed[])[] = [];
  for (const stretch of stretches) {
    const last = runs.at(-1);
    if (!("segment" in stretch)) runs.push(stretch);
    else if (Array.isArray(last) && last.length < longest) last.push(stretch);
    else runs.push([stretch]);
  }
  return runs;
}

export function isDuring({ organizationId, from, until }: Span): Sql {
  return all([
    sql`organization_id = ${organizationId}`,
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
    select * from (
      select * from trailbook_audit.entries
      where id = any(${ids.slice(0, half)}::uuid[]) or id = any(${ids.slice(half)}::uuid[]) offset 0
    ) found where organization_id = ${organizationId}
  ) entries`;
}
