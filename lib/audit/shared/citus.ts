// On Citus, a statement that names one organization on each of the trail's tables goes whole to one worker.

import type { Queryable } from "./queryable";
import { sql, type Sql } from "./sql";

/** Citus copies all of a cursor's rows to the coordinator before it gives the first, so long reads take several. */
export const CURSOR_ROWS = 10_000;

export async function hasCitus(database: Queryable): Promise<boolean> {
  const { rowCount } = await database.query("select from pg_extension where extname = 'citus'");
  return rowCount === 1;
}

/**
 * Names the organization for Citus without changing PostgreSQL's plan: no index has this collation,
 * so the planner cannot be tempted to walk the organization's rows instead of looking one up.
 */
export function routedTo(organizationId: string): Sql {
  return sql`organization_id = ${organizationId}::text collate "POSIX"`;
}
