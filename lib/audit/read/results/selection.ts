import { setImmediate } from "node:timers/promises";
import type { ClientBase, QueryResultRow } from "pg";
import { inPoolTransaction } from "../../shared/in-transaction";
import { countOrdinals, rangeBitmap, type Bitmap } from "../search-index/bitmap";
import { evaluate } from "../search-index/evaluate";
import type { Expression } from "../search-index/expression";
import { instant, SEGMENT_COLUMNS, type Segment, type Span } from "../search-index/segment";
import { SegmentReader } from "../search-index/segment-reader";
import { toExpression } from "../search-index/to-expression";
import type { Filter } from "../filter/filter";
import { findRows } from "./find-rows";
import { QueryError } from "../../shared/query-error";
import type { Reader } from "../filter/reader";
import { organizationsToRead, type Scope } from "../filter/scope";
import { sql, verbatim, type Sql } from "../../shared/sql";
import type { TimeRange } from "./ranges";
import { timeRange } from "../filter/time-range";
import { whereClause, NO_LOOKUPS, type Lookups } from "../filter/where";
import { findSources, NO_SOURCES } from "../filter/source";

/** For all the statements of one read together. */
const TIME_LIMIT_MS = 30_000;

/** The entries that a scope and a filter select, in one snapshot. */
export class Selection {
  readonly organizationIds: string[];
  readonly where: Sql;
  readonly index = new SegmentReader(this);
  private readonly period: { from: number; until: number };
  private readonly ranges = new Map<string, TimeRange[]>();

  private constructor(
    private readonly client: ClientBase,
    readonly scope: Scope,
    readonly filter: Filter,
    private readonly lookups: Lookups,
    private readonly deadline: number,
  ) {
    this.organizationIds = organizationsToRead(scope, filter.organization_id);
    // Computed once, because a span such as `last=7d` moves with the clock.
    const times = timeRange(filter);
    this.where = whereClause(scope, filter, lookups, times);
    this.period = {
      from: Number(times.first ?? -Infinity),
      until: Number(times.last ?? Infinity) + 1,
    };
  }

  /** `client` must be in a repeatable read transaction, or a segment could vanish while it is read. */
  static async open(
    client: ClientBase,
    scope: Scope,
    filter: Filter,
    deadline = Infinity,
  ): Promise<Selection> {
    const userIds = new Map<string, string>();
    for (const actor of emailsIn(filter)) {
      const theirs: Filter = {
        organization_id: filter.organization_id,
        email: [actor.toLowerCase()],
        not_actor_type: ["external"],
      };
      const [latest] = await findRows(new Selection(client, scope, theirs, NO_LOOKUPS, deadline), {
        columns: ["user_id"],
        take: 1,
        also: sql`user_id is not null`,
      });
      if (latest?.user_id) userIds.set(actor, latest.user_id);
    }
    const sources = needsSources(filter)
      ? await findSources(client, {
          organizationIds: organizationsToRead(scope, filter.organization_id),
          // A source that is given replaces the implied one.
          types: filter.source
            ? []
            : [...(filter.resource_type ?? []), ...(filter.not_resource_type ?? [])],
          ids: filter.resource_id,
        })
      : NO_SOURCES;
    return new Selection(client, scope, filter, { userIds, sources }, deadline);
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
    const ranges = this.ranges.get(organizationId) ?? (await this.findRanges(organizationId));
    this.ranges.set(organizationId, ranges);
    return ranges;
  }

  private async findRanges(organizationId: string): Promise<TimeRange[]> {
    const { from, until } = this.period;
    const segments = await this.select<Segment>(
      sql`select ${verbatim(SEGMENT_COLUMNS)} from trailbook_audit.segments
          where organization_id = ${organizationId} and ends_at > ${instant(from)} and starts_at < ${instant(until)}
            and ends_at <= (select trailbook_audit.sealed_until(${organizationId}))
          order by ends_at desc`,
    );
    const bounds = await this.index.ordinalsAt(
      segments.flatMap((segment) => [
        { segment, time: from },
        { segment, time: until },
      ]),
    );
    const inRange = segments.map((segment, index): [Segment, Bitmap] => [
      segment,
      rangeBitmap(segment.size, bounds[2 * index] ?? 0, bounds[2 * index + 1] ?? 0),
    ]);
    const hits = await evaluate(this.index, this.expressionOf(organizationId), new Map(inRange));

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

function emailsIn({ actor = [], not_actor: unwanted = [] }: Filter): string[] {
  return [...actor, ...unwanted].filter((name) => name.includes("@"));
}

function needsSources({ source, resource_type, not_resource_type }: Filter): boolean {
  return Boolean(source ?? resource_type ?? not_resource_type);
}

export async function withSelection<Result>(
  { pool, scope }: Reader,
  filter: Filter,
  work: (selection: Selection) => Promise<Result>,
): Promise<Result> {
  // A mistake in the filter is found before it can cost a connection.
  whereClause(scope, filter);
  const deadline = Date.now() + TIME_LIMIT_MS;
  return inPoolTransaction(
    pool,
    async (client) => work(await Selection.open(client, scope, filter, deadline)),
    // Compiling would take longer than any of these statements.
    "isolation level repeatable read read only; set local jit = off",
  );
}

/** A filter's condition, for a query that finds its own way to the entries. */
export async function conditionOf(reader: Reader, filter: Filter): Promise<Sql> {
  if (emailsIn(filter).length === 0 && !needsSources(filter))
    return whereClause(reader.scope, filter);
  return withSelection(reader, filter, async ({ where }) => where);
}
