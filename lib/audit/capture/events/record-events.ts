import type { Pool } from "pg";
import { inPoolTransaction } from "../../shared/in-transaction";
import { QueryError } from "../../shared/query-error";
import { carryActor } from "../../shared/as-actor";

/**
 * Records a body that `eventsRequestSchema` has accepted, all or nothing, and returns the entries' ids.
 * It goes to the database as it was sent, since parsing it here has rounded its long numbers.
 */
export function recordEvents(pool: Pool, body: string): Promise<string[]> {
  return inPoolTransaction(pool, async (client) => {
    await carryActor(client);
    const { rows } = await client.query<{ ids: string[] }>(
      "select trailbook_audit.record_external($1::jsonb -> 'events') as ids",
      [body],
    );
    return rows[0]?.ids ?? [];
  }).catch((error: Error & { code?: string }) => {
    // Classes 22 and 54: bad data, and data over one of PostgreSQL's own limits.
    throw /^(22|54)/.test(error.code ?? "")
      ? new QueryError(`PostgreSQL cannot store this body: ${error.message}.`)
      : error;
  });
}
