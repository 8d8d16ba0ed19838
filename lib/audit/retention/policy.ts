import type { Pool, QueryResultRow } from "pg";
import { inPoolTransaction } from "../shared/in-transaction";
import type { Queryable } from "../shared/queryable";
import { carryActor } from "../shared/as-actor";

export const MIN_RETENTION_DAYS = 30;
export const MAX_RETENTION_DAYS = 36_500;

/** In place of an organization's id: the default period, and the holds that cover every tenant. */
export const FOR_ALL = "";

/** Whether a change is to the actor's organization or, by an operator, to every tenant. */
export interface Extent {
  isForAll?: boolean;
}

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
     from trailbook_audit.retention where organization_id in ($1, '') order by organization_id desc limit 1`,
    [organizationId],
  );
  const [row] = rows;
  const next = row?.next_from ? { days: row.next_days, from: row.next_from } : undefined;
  return { days: row?.days ?? null, retainedFrom: row?.retained_from ?? null, next };
}

/** False for an organization that follows the default. */
export async function hasOwnPeriod(database: Queryable, organizationId: string): Promise<boolean> {
  const { rows } = await database.query(
    "select from trailbook_audit.retention where organization_id = $1 and not follows_default",
    [organizationId],
  );
  return rows.length > 0;
}

/** Of the shorter periods that are announced for any tenant, the one that applies first. */
export async function findNextShortening(database: Queryable): Promise<Retention["next"]> {
  const { rows } = await database.query<{ days: number; from: Date }>(
    `select next_days as days, next_from as from from trailbook_audit.retention
     where next_from > now() order by next_from limit 1`,
  );
  return rows[0];
}

export async function listHolds(database: Queryable, organizationId: string): Promise<Hold[]> {
  const { rows } = await database.query<Hold>(
    "select * from trailbook_audit.holds where organization_id = $1 order by placed_at desc",
    [organizationId],
  );
  return rows;
}

/** A tenant for which the default period and the holds for all are not the whole story. */
export interface Exception {
  id: string;
  /** Null if it follows the default. */
  period: { days: number | null; next_days: number | null } | null;
  holds: number;
}

/** Those whose period is about to be shortened come first. */
export async function listExceptions(database: Queryable, most: number): Promise<Exception[]> {
  const { rows } = await database.query<Exception>(
    `select organization_id as id, period, coalesce(holds, 0) as holds from (
       select organization_id, case when next_from > now() then next_from end as next_from, json_build_object(
         'days', trailbook_audit.retention_days(organization_id, now()),
         'next_days', case when next_from > now() then next_days end
       ) as period
       from trailbook_audit.retention where not follows_default or next_from > now()
     ) periods
     full join (select organization_id, count(*)::int as holds from trailbook_audit.holds group by 1) held using (organization_id)
     where organization_id <> '' order by next_from, organization_id limit $1`,
    [most],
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

export async function setRetention(
  pool: Pool,
  days: number | null,
  { isForAll }: Extent = {},
): Promise<void> {
  const name = isForAll ? "set_default_retention" : "set_retention";
  await callAsActor(pool, `select trailbook_audit.${name}($1)`, [days]);
}

/** Gives up the organization's own period. */
export async function followDefaultRetention(pool: Pool): Promise<void> {
  await callAsActor(pool, "select trailbook_audit.follow_default_retention()", []);
}

export async function placeHold(
  pool: Pool,
  { name, reason, kind, subject_id }: Omit<Hold, "id" | "placed_at">,
  { isForAll }: Extent = {},
): Promise<string> {
  const row = await callAsActor<{ id: string }>(
    pool,
    `select trailbook_audit.${isForAll ? "place_hold_on_all" : "place_hold"}($1, $2, $3, $4) as id`,
    [name, reason, kind, subject_id],
  );
  return row?.id ?? "";
}

/** Says whether there was such a hold. */
export async function liftHold(
  pool: Pool,
  id: string,
  reason: string,
  { isForAll }: Extent = {},
): Promise<boolean> {
  const row = await callAsActor<{ lifted: boolean }>(
    pool,
    `select trailbook_audit.${isForAll ? "lift_hold_on_all" : "lift_hold"}($1, $2) as lifted`,
    [id, reason],
  );
  return row?.lifted ?? false;
}
