import type { LastCheck } from "./log-head";
import type { Queryable } from "../shared/queryable";

const MAX_FAULTY = 50;

/** Every tenant's log at a glance, for an operator. */
export interface AllLogs {
  logs: number;
  sealed: number;
  unsealed: number;
  /** How many logs have been checked, and when the one was that has waited longest since. */
  checked: number;
  oldest_check: string | null;
  is_checking: boolean;
  faulty_count: number;
  /** The first of those that failed their last check, or are not being sealed. */
  faulty: { id: string; problem: string | null; finding_count: number | null }[];
}

/** As the index `logs_failed` has it. */
const HAS_FAILED = "last_check -> 'finding_count' > '0'";
const IS_FAULTY = `problem is not null or ${HAS_FAILED}`;

/** How many logs failed their last check: of all, or of one organization. */
export async function countFailedChecks(
  database: Queryable,
  organizationId?: string,
): Promise<number> {
  const isAsked = organizationId === undefined ? "$1::text is null" : "organization_id = $1";
  const { rows } = await database.query<{ count: number }>(
    `select count(*)::int from trailbook_audit.logs where ${HAS_FAILED} and ${isAsked}`,
    [organizationId],
  );
  return rows[0]?.count ?? 0;
}

export async function listFailedChecks(
  database: Queryable,
): Promise<{ id: string; check: LastCheck }[]> {
  const { rows } = await database.query<{ id: string; check: LastCheck }>(
    `select organization_id as id, last_check as check from trailbook_audit.logs where ${HAS_FAILED} order by 1`,
  );
  return rows;
}

/** Three statements, since Citus allows no subquery beside a sum over its shards. */
export async function readAllLogs(database: Queryable): Promise<AllLogs> {
  const totals = await database.query<Omit<AllLogs, "unsealed" | "faulty">>(
    `select count(*)::int as logs, coalesce(sum(checkpoint_size), 0)::float8 as sealed,
       count(last_check ->> 'finished_at')::int as checked, min(last_check ->> 'finished_at') as oldest_check,
       count(last_check) > count(last_check ->> 'finished_at') as is_checking,
       count(*) filter (where ${IS_FAULTY})::int as faulty_count
     from trailbook_audit.logs`,
  );
  const waiting = await database.query<Pick<AllLogs, "unsealed">>(
    "select count(*)::int as unsealed from trailbook_audit.unsealed",
  );
  const { rows: faulty } = await database.query<AllLogs["faulty"][number]>(
    `select organization_id as id, problem, (last_check ->> 'finding_count')::int as finding_count
     from trailbook_audit.logs where ${IS_FAULTY} order by id limit $1`,
    [MAX_FAULTY],
  );
  return { ...totals.rows[0], ...waiting.rows[0], faulty } as AllLogs;
}
