import type { Pool, QueryResultRow } from "pg";
import { inPoolTransaction } from "../shared/in-transaction";
import type { Queryable } from "../shared/queryable";
import { carryActor } from "../shared/as-actor";

export const MIN_RETENTION_DAYS = 30;
export const MAX_RETENTION_DAYS = 36_500;

export interface Retention {
  /** Null means forever. */
  days: number | null;
  retainedFrom: Date | null;
  /** A shorter period that has been announced. */
  next?: { days: number; from: Date };
}

export interface Hold {
  id: string;
  name: string;
  reason: string;
  kind: "organization" | "actor" | "record";
  subject_id: string | null;
  placed_at: Date;
}

export async function readRetention(
  database: Queryable,
  organizationId: string,
): Promise<Retention> {
  const { rows } = await database.query<{
    days: number | null;
    retained_from: Date | null;
    next_days: number;
    next_from: Date | null;
  }>(
    `select trailbook_audit.retention_days($1, now()) as days, trailbook_audit.retained_from($1) as retained_from,
       next_days, case when next_from > now() then next_from end as next_from
     from trailbook_audit.retention where organization_id = $1`,
    [organizationId],
  );
  const [row] = rows;
  const next = row?.next_from ? { days: row.next_days, from: row.next_from } : undefined;
  return { days: row?.days ?? null, retainedFrom: row?.retained_from ?? null, next };
}

export async function listHolds(database: Queryable, organizationId: string): Promise<Hold[]> {
  const { rows } = await database.query<Hold>(
    "select * from trailbook_audit.holds where organization_id = $1 order by placed_at desc",
    [organizationId],
  );
  return rows;
}

function callAsActor<Row extends QueryResultRow>(
  pool: Pool,
  text: string,
  values: unknown[],
): Promise<Row | undefined> {
  return inPoolTransaction(pool, async (client) => {
    await carryActor(client);
    return (await client.query<Row>(text, values)).rows[0];
  });
}

// These act on the current actor's organization, and each makes its own entry.

export async function setRetention(pool: Pool, days: number | null): Promise<void> {
  await callAsActor(pool, "select trailbook_audit.set_retention($1)", [days]);
}

export async function placeHold(
  pool: Pool,
  { name, reason, kind, subject_id }: Omit<Hold, "id" | "placed_at">,
): Promise<string> {
  const row = await callAsActor<{ id: string }>(
    pool,
    "select trailbook_audit.place_hold($1, $2, $3, $4) as id",
    [name, reason, kind, subject_id],
  );
  return row?.id ?? "";
}

/** Says whether there was such a hold. */
export async function liftHold(pool: Pool, id: string, reason: string): Promise<boolean> {
  const row = await callAsActor<{ lifted: boolean }>(
    pool,
    "select trailbook_audit.lift_hold($1, $2) as lifted",
    [id, reason],
  );
  return row?.lifted ?? false;
}
