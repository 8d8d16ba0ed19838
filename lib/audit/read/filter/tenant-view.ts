// What an application's customer sees of their tenant's log, through a viewer token or a stream of their own.

import { toEntry } from "../../describe/to-entry";
import type { Entry, EntryRow } from "../../entry";
import type { TextRow } from "../../shared/entry-fields";
import type { Queryable } from "../../shared/queryable";
import type { Hidden, Scope } from "./scope";
import { lowerAscii } from "./stored-forms";

export interface Narrowing {
  types?: string[];
  recordId?: string;
  actorId?: string;
}

/** Asked afresh for each read, so that marking a table as internal applies at once. */
export async function tenantScope(
  database: Queryable,
  organizationId: string,
  { types, recordId, actorId }: Narrowing = {},
): Promise<Scope> {
  const { rows } = await database.query<{ hidden: Hidden }>(
    "select trailbook_audit.hidden_from_tenants() as hidden",
  );
  const hidden = rows[0]?.hidden;
  if (!hidden) throw new Error("The database did not say what is hidden from tenants.");
  const about = types || recordId ? { types: types?.map(lowerAscii), id: recordId } : undefined;
  return {
    organizationIds: [organizationId],
    slices: [{ about, actorIds: actorId ? [actorId] : undefined, except: hidden }],
  };
}

/** Undefined unless the scope is a customer's. */
export function hiddenIn(scope: Scope): Hidden | undefined {
  return scope.slices?.[0]?.except;
}

/** An entry as the scope's reader sees it. A customer is not told how the installation is set up. */
export function showEntry(scope: Scope, row: EntryRow | TextRow): Entry {
  const hidden = hiddenIn(scope);
  if (!hidden) return toEntry(row);
  const entry = toEntry({ ...row, database_role: "" });
  entry.parents = entry.parents.filter(
    (parent) => !hidden.types.includes(lowerAscii(String(parent?.resource_type))),
  );
  if (entry.actor_type === "external" && entry.metadata.details) {
    const { metadata } = entry.metadata.details;
    entry.metadata.details = metadata === undefined ? null : { metadata };
  }
  return entry;
}

export function isHiddenList(scope: Scope, type: string, field: string): boolean {
  const lists = hiddenIn(scope)?.lists ?? [];
  return lists.some((hidden) => hidden.type === lowerAscii(type) && hidden.list === field);
}
