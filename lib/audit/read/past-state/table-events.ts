// Reads the entries about a table itself. They may be in the operator's log, so they are never shown as they are.

import type { SchemaChanges } from "../../capture/schema-changes";
import type { Queryable } from "../../shared/queryable";
import type { RecordTable } from "./read-application";

export interface TableEvent {
  id: string;
  created_at: Date;
  action: string;
  /** Null for a repair of what all tables share. */
  resource_name: string | null;
  details: SchemaChanges & {
    from?: string | null;
    to?: string;
    ignored?: string[];
    former_key?: string[];
  };
}

/**
 * A table that `attach` shares among tenants has its events in the log of each organization that there was
 * at the time. A tenant may be newer than an event, or no organization at all, so the oldest is read too.
 */
export async function logsOf(
  trail: Queryable,
  table: RecordTable,
  organizationId: string,
): Promise<string[]> {
  if (table.log || !table.isAttached) return [table.log ?? organizationId];
  const { rows } = await trail.query<{ id: string }>(
    "select id from trailbook.organizations order by created_at, id limit 1",
  );
  return [...new Set([organizationId, ...rows.map(({ id }) => id), "unassigned"])];
}

async function readNamed(trail: Queryable, logs: string[], names: string[]): Promise<TableEvent[]> {
  const events: TableEvent[] = [];
  for (const log of logs) {
    const { rows } = await trail.query<TableEvent>(
      `select id, created_at, action, resource_name, coalesce(details, '{}') as details from trailbook_audit.entries
       where organization_id = $1 and resource_id = any($2::text[] || 'triggers'::text) and module = 'security.trail'
         and resource_type in ('table', 'capture') and coalesce(resource_name = any($2), true)`,
      [log, names],
    );
    events.push(...rows);
  }
  return events;
}

/** The events of the table that has this name now, out of `events`, which are newest first. */
function eventsOf(presentName: string, events: TableEvent[]): TableEvent[] {
  let name = presentName;
  const spans = new Set<string>();
  const own: TableEvent[] = [];
  for (const event of events) {
    const { action, resource_name: about, details } = event;
    const span = `${action} ${details.from} ${details.to}`;
    if ((about ?? name) !== name || (details.to && spans.has(span))) continue;
    spans.add(span);
    own.push(event);
    name = details.former_name ?? name;
  }
  return own.reverse();
}

/** Each table's events, oldest first, under the names that it had before too. */
export async function readTableEvents(
  trail: Queryable,
  logs: string[],
  tables: string[],
): Promise<Map<string, TableEvent[]>> {
  const names = new Set(tables);
  for (;;) {
    const asked = [...names];
    const events = await readNamed(trail, logs, asked);
    for (const { details } of events) if (details.former_name) names.add(details.former_name);
    if (names.size > asked.length) continue;
    events.sort((a, b) => (a.id < b.id ? 1 : -1));
    return new Map(tables.map((name) => [name, eventsOf(name, events)]));
  }
}

/** Before this time, retention has removed entries from the log. */
export async function readPurgedUntil(trail: Queryable, organizationId: string): Promise<number> {
  const { rows } = await trail.query<{ until: string | null }>(
    `select max(details ->> 'retained_from') as until from trailbook_audit.entries
     where organization_id = $1 and resource_id = $1 and module = 'security.trail'
       and resource_type = 'audit_log' and action = 'purged'`,
    [organizationId],
  );
  return rows[0]?.until ? Date.parse(rows[0].until) : -Infinity;
}
