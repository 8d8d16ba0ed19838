// What the alerts write: tallies, firings with their notices, and a rule's own state.

import type { ClientBase, Pool } from "pg";
import {
  withActor,
  withIntent,
  type Actor,
  type Intent,
} from "../../../packages/prisma/src/context";
import type { AuditEvent } from "../../../packages/prisma/src/middleware";
import { carryActor } from "../shared/as-actor";
import { inPoolTransaction } from "../shared/in-transaction";
import { sql, type Sql } from "../shared/sql";
import { ALERTS_MODULE, type Rule } from "./rule";
import { countMatches, keyOf, quietMs, type Firing, type Match, type Tally } from "./threshold";

/** A tally outlives its window by this much, for entries that commit late. */
const LATENESS_MS = 3_600_000;

type RuleKey = Pick<Rule, "id" | "organizationId" | "ownerId">;

export function alertsActor(organizationId: string): Actor {
  return { type: "system", name: "Trailbook", organizationId };
}

/** It has no sentences, so it shows nothing of the entries, and an erasure need not reach it. */
export function firedEvent({ id, name }: Pick<Rule, "id" | "name">, firing: Firing): AuditEvent {
  return {
    action: "fired",
    module: ALERTS_MODULE,
    resourceType: "alert",
    resourceId: id,
    resourceName: name,
    details: {
      count: firing.count,
      from: new Date(firing.from).toISOString(),
      to: new Date(firing.to).toISOString(),
      first_entry_id: firing.entryIds[0] ?? null,
    },
  };
}

/** It changes nothing if the rule was taken over meanwhile. */
async function update(
  client: ClientBase,
  rule: RuleKey,
  changes: Sql,
  intent: Intent = {},
): Promise<void> {
  const actor = alertsActor(rule.organizationId);
  await withActor({ actor }, () => withIntent(intent, () => carryActor(client)));
  await client.query(
    sql`update trailbook.alerts set ${changes}
        where id = ${rule.id} and owner_id is not distinct from ${rule.ownerId}`.toQuery(),
  );
}

export function updateRule(
  pool: Pool,
  rule: RuleKey,
  changes: Sql,
  intent?: Intent,
): Promise<void> {
  return inPoolTransaction(pool, (client) => update(client, rule, changes, intent));
}

export function pauseRule(pool: Pool, rule: RuleKey, fault: string): Promise<void> {
  const reason = `${fault} An admin can take it over.`;
  const changes = sql`status = 'paused', owner_id = null, last_error = ${reason}`;
  return updateRule(pool, rule, changes, { action: "paused", reason });
}

async function fire(client: ClientBase, rule: Rule, firing: Firing): Promise<void> {
  await update(client, rule, sql`fired_at = now()`);
  const { resourceType, resourceId, resourceName, ...event } = firedEvent(rule, firing);
  await client.query(
    `with recorded as materialized (select trailbook_audit.record_event($1) as id)
     insert into trailbook.alert_notices (id, alert_id, firing, next_attempt_at) select id, $2, $3, $4 from recorded`,
    [
      {
        ...event,
        resource_type: resourceType,
        resource_id: resourceId,
        resource_name: resourceName,
      },
      rule.id,
      firing,
      new Date(),
    ],
  );
}

/** Counts a rule's new matches, and records each firing with a notice to send. */
export async function applyMatches(
  client: ClientBase,
  rule: Rule,
  matches: Match[],
): Promise<void> {
  const { rows } = await client.query<{ key: string; tally: Tally }>(
    "select key, tally from trailbook.alert_tallies where alert_id = $1 and key = any($2)",
    [rule.id, [...new Set(matches.map((match) => keyOf(rule, match)))]],
  );
  const tallies = new Map(rows.map(({ key, tally }) => [key, tally]));
  for (const firing of countMatches(rule, tallies, matches)) await fire(client, rule, firing);
  await client.query(
    `insert into trailbook.alert_tallies (alert_id, key, tally, expires_at) select $1, *, $3 from jsonb_each($2)
     on conflict (alert_id, key) do update set tally = excluded.tally, expires_at = excluded.expires_at`,
    [rule.id, Object.fromEntries(tallies), new Date(Date.now() + quietMs(rule) + LATENESS_MS)],
  );
}
