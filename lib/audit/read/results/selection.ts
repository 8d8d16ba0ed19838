import { setImmediate } from "node:timers/promises";
import type { ClientBase, QueryResultRow } from "pg";
import { countOrdinals } from "../search-index/bitmap";
import { evaluate } from "../search-index/evaluate";
import type { Expression } from "../search-index/expression";
import { instant, SEGMENT_COLUMNS, type Segment, type Span } from "../search-index/segment";
import { SegmentReader } from "../search-index/segment-reader";
import { allSealedUntil, SHARED } from "../search-index/shared-segments";
import { toExpression } from "../search-index/to-expression";
import type { Filter } from "../filter/filter";
import { QueryError } from "../../shared/query-error";
import { EVERY_TENANT, type Scope } from "../filter/scope";
import { sql, verbatim, type Sql } from "../../shared/sql";
import { timeOfId } from "../../shared/time-of-id";
import type { TimeRange } from "./ranges";
import { timeRange } from "../filter/time-range";
import { whereClause, type Lookups } from "../filter/where";

/** For all the statements of one read together. */
export const TIME_LIMIT_MS = 30_000;

/** The entries that a scope and a filter select, in one snapshot. `openSelection` makes one. */
export class Selection {
  readonly where: Sql;
  readonly index = new SegmentReader(this);
  private readonly period: { from: number; until: number };
  private readonly ranges = new Map<string, TimeRange[]>();

  constructor(
    private readonly client: ClientBase,
    readonly scope: Scope,
    readonly filter: Filter,
    /** May be just `EVERY_TENANT`, which the shared segments cover. */
    readonly organizationIds: string[],
    private readonly lookups: Lookups,
    private readonly deadline: number,
  ) {
    // Computed once, because a span such as `last=7d` moves with the clock.
    const times = timeRange(filter);
    this.where = whereClause(scope, filter, lookups, times);
    this.period = {
      from: Number(times.first ?? -Infinity),
      until: Number(times.last ?? Infinity) + 1,
    };
  }

  /** Lets other requests have a turn, which a read from the cache alone would never do. */
  async pause(): Promise<void> {
    await setImmediate();
    if (Date.now() > this.deadline) {
      throw new QueryError(
        `This search took more than ${TIME_LIMIT_MS / 1000} seconds. Narrow it, for instance by date.`,
        503,
      );
    }
  }

  async select<Row extends QueryResultRow>(query: Sql): Promise<Row[]> {
    await this.pause();
    return (await this.client.query<Row>(query.toQuery())).rows;
  }

  expressionOf(organizationId: string): Expression {
    return toExpression(organizationId, this.scope, this.filter, this.lookups);
  }

  /** The whole of the filter's time, as if there were no index. */
  wholeOf(organizationId: string): Span {
    return { organizationId, ...this.period };
  }

  /** Newest first, leaving out the segments in which nothing matches. */
  async rangesOf(organizationId: string): Promise<TimeRange[]> {
    // The shared segments are no tenant's own, and cannot tell the organization that a slice narrows.
    if (organizationId === SHARED || (organizationId === EVERY_TENANT && this.scope.slices))
      return [this.wholeOf(organizationId)];
    const ranges = this.ranges.get(organizationId) ?? (await this.findRanges(organizationId));
    this.ranges.set(organizationId, ranges);
    return ranges;
  }

  private async findRanges(organizationId: string): Promise<TimeRange[]> {
    const { from, until } = this.period;
    const isShared = organizationId === EVERY_TENANT;
    // A segment that reaches past the oldest entry in the sealer's queue may lack that entry.
    const sealedUntil = isShared
      ? sql`${instant(await allSealedUntil(this.client))}`
      : sql`coalesce((
          select ${verbatim(timeOfId("id"))} from trailbook_audit.unsealed
          where organization_id = ${organizationId} order by id limit 1
        ), 'infinity')`;
    const segments = await this.select<Segment>(
      sql`select ${verbatim(SEGMENT_COLUMNS)} from trailbook_audit.segments
          where organization_id = ${isShared ? SHARED : organizationId} and ends_at > ${instant(from)} and starts_at < ${instant(until)}
            and ends_at <= ${sealedUntil}
          order by ends_at desc`,
    );
    const bounds = await this.index.ordinalsAt(
      segments.flatMap((segment) => [
        { segment, time: from },
        { segment, time: until },
      ]),
    );
    const inRange = await this.index.present(
      segments.map((segment, index) => ({
        segment,
        start: bounds[2 * index] ?? 0,
        end: bounds[2 * index + 1] ?? 0,
      })),
    );
    const hits = await evaluate(this.index, this.expressionOf(organizationId), inRange);

    const ranges: TimeRange[] = [];
    let edge = until;
    for (const segment of segments) {
      if (segment.until < edge) ranges.push({ organizationId, from: segment.until, until: edge });
      edge = Math.max(segment.from, from);
      const bits = hits.get(segment);
      const count = bits ? countOrdinals(bits) : 0;
      if (bits && count > 0)
        ranges.push({
          organizationId,
          from: edge,
          until: Math.min(segment.until, until),
          segment,
          bits,
          count,
        });
    }
    if (from < edge) ranges.push({ organizationId, from, until: edge });
    return ranges;
  }
}
