// Conditions on the entries that a purge or an erasure must leave.

import type { Queryable } from "../shared/queryable";
import { sql, type Sql } from "../shared/sql";

export const IS_RECEIPT = sql`trailbook_audit.is_receipt(resource_type, action, operation, actor_type)`;

/** Call it under the organization's retention lock, so that no hold is placed meanwhile. */
export async function heldCondition(database: Queryable, organizationId: string): Promise<Sql> {
  const { rows } = await database.query<{ holds: string }>(
    "select trailbook_audit.holds_of($1)::text as holds",
    [organizationId],
  );
  return sql`trailbook_audit.is_held(${rows[0]?.holds}::jsonb, resource_id, parents, user_id, impersonator_id)`;
}
