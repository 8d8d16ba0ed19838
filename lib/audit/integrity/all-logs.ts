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

export async function readAllLogs(database: Queryable): Promise<AllLogs> {
  const { rows } = await database.query<AllLogs>(
    `with faulty as (
       select organization_id as id, problem, (last_check ->> 'finding_count')::int as finding_count
       from trailbook_audit.logs where problem is not null or (last_check ->> 'finding_count')::int > 0
     )
     select count(*)::int as logs, coalesce(sum(checkpoint_size), 0)::float8 as sealed,
       (select count(*)::int from trailbook_audit.unsealed) as unsealed,
       count(last_check ->> 'finished_at')::int as checked, min(last_check ->> 'finished_at') as oldest_check,
       count(last_check) > count(last_check ->> 'finished_at') as is_checking,
       (select count(*)::int from faulty) as faulty_count,
       array(select to_json(faulty) from faulty order by id limit $1) as faulty
     from trailbook_audit.logs`,
    [MAX_FAULTY],
  );
  return rows[0] as AllLogs;
}
