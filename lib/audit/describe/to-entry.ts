import { summarize } from "./summary";
import { ERASED, type Change, type Entry, type EntryRow, type Json } from "../entry";
import type { TextRow } from "../shared/entry-fields";

function isChange(stored: unknown): stored is Partial<Change> & Pick<Change, "field"> {
  return typeof (stored as Partial<Change> | null)?.field === "string";
}

// A row that was imported or edited by hand is shown as it is, and must not break the list.
function toChange(stored: unknown): Change {
  if (!isChange(stored)) {
    return { field: "unreadable", op: "add", old_value: null, new_value: stored as Json };
  }
  // jsonb reorders keys; this puts them back in the order that people read.
  const { field, op = "update", old_value = null, new_value = null } = stored;
  const change = { field, op, old_value, new_value };
  // Copying the rest is slow, and most changes have none.
  for (const key in stored) {
    if (key !== "field" && key !== "op" && key !== "old_value" && key !== "new_value")
      return withErasure({ ...change, ...stored });
  }
  return withErasure(change);
}

function withErasure(change: Change): Change {
  const { op, old_value, new_value } = change;
  if (old_value !== ERASED && new_value !== ERASED) return change;
  // An erasure blanks both sides alike, the absent one too.
  return {
    ...change,
    old_value: op === "add" ? null : old_value,
    new_value: op === "remove" ? null : new_value,
    omitted: "erased",
  };
}

function isoText(time: Date | string): string {
  return typeof time === "string" ? time : time.toISOString();
}

export function toEntry(row: EntryRow | TextRow): Entry {
  const changes = row.changes ?? [];
  const entry: Entry = {
    id: row.id,
    created_at: isoText(row.created_at),
    occurred_at: row.occurred_at ? isoText(row.occurred_at) : null,
    organization_id: row.organization_id,
    workspace_id: row.workspace_id,
    module: row.module,
    resource_type: row.resource_type,
    resource_id: row.resource_id,
    resource_name: row.resource_name,
    parents: Array.isArray(row.parents) ? row.parents : [],
    action: row.action,
    event: `${row.resource_type}.${row.action}`,
    operation: row.operation,
    summary: "",
    actor_type: row.actor_type,
    user_id: row.user_id,
    user_name: row.user_name,
    user_email: row.user_email,
    user_role: row.user_role,
    impersonator_id: row.impersonator_id,
    impersonator_name: row.impersonator_name,
    changes: (Array.isArray(changes) ? changes : [changes]).map(toChange),
    reason: row.reason,
    approval_status: row.approval_status,
    metadata: {
      ip: row.ip,
      user_agent: row.user_agent,
      request_id: row.request_id,
      session_id: row.session_id,
      country: row.country,
      region: row.region,
      city: row.city,
      database_role: row.database_role,
      details: row.details,
    },
    retention_days: row.retention_days,
  };
  entry.summary = summarize(entry);
  return entry;
}
