import type { Queryable } from "../../shared/queryable";
import { sql, verbatim, type Sql } from "../../shared/sql";
import { timeOfId } from "../../shared/time-of-id";
import { hasManyLogs } from "./many-logs";
import { instant, type Span } from "./segment";
import { allSealedUntil, keepsSharedSegments, SHARED } from "./shared-segments";

export interface GapLimits {
  /**
   * New entries are indexed once there are this many, or once one of them has waited `waitMs`. Where
   * organizations are many, one that has fewer in all gets no index: it is read as quickly without.
   */
  smallSize: number;
  waitMs: number;
  /** The newest entries are left alone, as others of their time are still committing. */
  settleMs: number;
}

const SPAN = sql`organization_id as "organizationId",
  round(date_part('epoch', starts_at) * 1000) as from, round(date_part('epoch', ends_at) * 1000) as until`;

function betweenSegments(isWanted: Sql): Sql {
  return sql`select ${SPAN} from (
      select organization_id, starts_at as ends_at,
        lag(ends_at, 1, '-infinity') over (partition by organization_id order by ends_at) as starts_at
      from trailbook_audit.segments where ${isWanted}
    ) gap where starts_at < ends_at`;
}

/** `gaps` has the time after each organization's last segment. */
function afterSegments(gaps: Sql, { smallSize, waitMs }: GapLimits, skipsSmall: boolean): Sql {
  return sql`select ${SPAN} from (${gaps}) gap where (
      select count(*) = ${smallSize} or (starts_at > '-infinity' or not ${skipsSmall})
        and min(created_at) < now() - ${waitMs} * interval '1 ms'
      from (
        select created_at from trailbook_audit.entries
        where organization_id = gap.organization_id and created_at >= starts_at and created_at < ends_at
        order by created_at limit ${smallSize}
      ) waiting
    )`;
}

async function findSharedGaps(database: Queryable, limits: GapLimits): Promise<Span[]> {
  if (!(await keepsSharedSegments(database))) return [];
  const select = async <Row extends object>(query: Sql): Promise<Row[]> =>
    (await database.query<Row>(query.toQuery())).rows;
  const between = await select<Span>(betweenSegments(sql`organization_id = ${SHARED}`));
  const [{ from = -Infinity, now = 0 } = {}] = await select<{ from: number; now: number }>(
    sql`select round(date_part('epoch', coalesce(max(ends_at), '-infinity')) * 1000) as from,
          floor(date_part('epoch', now()) * 1000) as now
        from trailbook_audit.segments where organization_id = ${SHARED}`,
  );
  const until = Math.min(now - limits.settleMs, await allSealedUntil(database));
  const waiting = await select<{ created_at: Date }>(
    sql`select created_at from trailbook_audit.entries
        where created_at >= ${instant(from)} and created_at < ${instant(until)}
        order by created_at limit ${limits.smallSize}`,
  );
  const isDue =
    waiting.length === limits.smallSize || Number(waiting[0]?.created_at) < now - limits.waitMs;
  return isDue ? [...between, { organizationId: SHARED, from, until }] : between;
}

/** The times that no segment covers and that are due for one, in all logs or in those signed since a time. */
export async function findGaps(
  database: Queryable,
  limits: GapLimits,
  signedSince?: number,
): Promise<Span[]> {
  const skipsSmall = await hasManyLogs(database);
  const isRecent =
    signedSince === undefined
      ? sql`true`
      : sql`signed_at >= ${instant(signedSince)} and size >= ${skipsSmall ? limits.smallSize : 0}`;
  const { rows: logs } = await database.query<{ id: string }>(
    sql`select organization_id as id from trailbook_audit.logs
        where organization_id <> ${SHARED} and ${isRecent}`.toQuery(),
  );
  const isWanted = sql`organization_id = any(${logs.map(({ id }) => id)})`;
  // A segment must not reach past an entry that waits for the sealer.
  const tails = sql`select organization_id,
      (select coalesce(max(ends_at), '-infinity') from trailbook_audit.segments
       where organization_id = logs.organization_id) as starts_at,
      least(date_trunc('milliseconds', now()) - ${limits.settleMs} * interval '1 ms', (
        select ${verbatim(timeOfId("id"))}
        from trailbook_audit.unsealed where organization_id = logs.organization_id order by id limit 1
      )) as ends_at
    from trailbook_audit.logs where ${isWanted}`;
  const queries = [betweenSegments(isWanted), afterSegments(tails, limits, skipsSmall)];
  const gaps: Span[][] = [];
  for (const query of logs.length > 0 ? queries : [])
    gaps.push((await database.query<Span>(query.toQuery())).rows);
  return [...gaps.flat(), ...(await findSharedGaps(database, limits))];
}
