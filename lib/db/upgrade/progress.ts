import type { Queryable } from "../../audit/shared/queryable";
import { dueSteps } from "./steps";

/** Starts each statement of a step, so that any process can see which one is running. */
export const MARK = "/* trailbook upgrade */";

interface Activity {
  phase: string | null;
  percent: number | null;
  blockers: number[];
}

function describe({ phase, percent, blockers }: Activity): string {
  if (blockers.length > 0)
    return `waiting for the transaction of PostgreSQL process ${blockers.join(", ")} to end`;
  return `${phase ?? "running"}${percent === null ? "" : `, ${percent}%`}`;
}

/** How far the running statement has come, whoever sent it. Undefined if none is running. */
export async function readProgress(database: Queryable): Promise<string | undefined> {
  const { rows } = await database.query<Activity>(
    `select phase, pg_blocking_pids(pid) as blockers, coalesce(
       100 * tuples_done / nullif(tuples_total, 0), 100 * blocks_done / nullif(blocks_total, 0)
     )::int as percent
     from pg_stat_activity activity left join pg_stat_progress_create_index using (pid)
     where activity.datname = current_database() and backend_type = 'client backend' and state = 'active'
       and starts_with(query, '${MARK}')`,
  );
  return rows[0] && describe(rows[0]);
}

/** What `doctor` says of an upgrade that is not done. */
export async function describeUpgrade(database: Queryable): Promise<string[]> {
  const due = await dueSteps(database);
  if (due.length === 0) return [];
  const progress = await readProgress(database);
  return [
    `Everything works meanwhile. Still to do: ${due.map(({ name }) => name).join("; ")}.`,
    progress
      ? `The first is under way: ${progress}.`
      : "A running server does this in the background, and `trailbook upgrade` does it now.",
  ];
}
