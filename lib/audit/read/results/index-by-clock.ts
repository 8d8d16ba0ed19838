import type { Queryable } from "../../shared/queryable";
import { findFewOrganizations } from "./choose-parts";

/**
 * Whether to build the index that reads many tenants' entries in order of time. Every write pays for it,
 * so that waits until there is an operator and there are many tenants. Without it, their reads are only slower.
 */
export async function needsClockIndex(database: Queryable): Promise<boolean> {
  const { rowCount: hasOperator } = await database.query(
    "select from trailbook_audit.operators limit 1",
  );
  return Boolean(hasOperator) && !(await findFewOrganizations(database));
}
