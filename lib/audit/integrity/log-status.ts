import { readLog, type LogRow } from "./log-head";
import { organizationsWithEntries } from "../read/results/organizations-with-entries";
import type { Queryable } from "../shared/queryable";
import { timeOfId } from "../shared/time-of-id";

export interface LogStatus extends LogRow {
  unsealed: number;
  /** When the entry that has waited longest was made. */
  waitingSince: Date | null;
}

export async function logStatus(database: Queryable, organizationId: string): Promise<LogStatus> {
  const { rows } = await database.query<Pick<LogStatus, "unsealed" | "waitingSince">>(
    `select (select count(*)::int from trailbook_audit.unsealed where organization_id = $1) as unsealed, (
       select ${timeOfId("id")}
       from trailbook_audit.unsealed where organization_id = $1 order by id limit 1
     ) as "waitingSince"`,
    [organizationId],
  );
  return {
    ...(await readLog(database, organizationId)),
    unsealed: 0,
    waitingSince: null,
    ...rows[0],
  };
}

/** Every organization that has a log, or should have one. */
export async function loggedOrganizations(database: Queryable, kept: string[]): Promise<string[]> {
  const { rows } = await database.query<{ id: string }>(
    `select organization_id as id from trailbook_audit.logs
     union select unnest($1::text[]) collate "C"
     order by 1`,
    [[...kept, ...(await organizationsWithEntries(database))]],
  );
  return rows.map(({ id }) => id);
}
