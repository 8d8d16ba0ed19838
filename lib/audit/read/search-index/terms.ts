// A term is one fact about an entry, such as its action, as text that starts with the fact's letter.

import type { EntryRow } from "../../entry";
import { lowerAscii } from "../filter/stored-forms";

export const FACTS = {
  action: "a",
  country: "c",
  event: "e",
  field: "f",
  userName: "h",
  ip: "i",
  impersonator: "j",
  actorType: "k",
  module: "m",
  moduleAsWritten: "n",
  request: "q",
  record: "r",
  self: "s",
  type: "t",
  user: "u",
  workspace: "w",
  text: "x",
  email: "y",
  // Only an erasure looks these up; see erasure-terms.ts.
  reference: "v",
  unsearched: "z",
};

export function isErasureTerm(term: string): boolean {
  return term.startsWith(FACTS.reference) || term.startsWith(FACTS.unsearched);
}

export const INDEXED_COLUMNS = [
  ...([
    "id",
    "workspace_id",
    "module",
    "resource_type",
    "resource_id",
    "resource_name",
    "parents",
    "action",
  ] as const),
  ...([
    "actor_type",
    "user_id",
    "user_name",
    "user_email",
    "impersonator_id",
    "impersonator_name",
  ] as const),
  ...(["changes", "reason", "ip", "request_id", "country", "details"] as const),
];

export type IndexedRow = Pick<EntryRow, (typeof INDEXED_COLUMNS)[number]>;

/** Keeps a term within what a B-tree can hold, however many bytes its characters take. */
export const MAX_TERM_LENGTH = 300;

/** Control characters are kept for bounds, and JavaScript sorts surrogates otherwise than PostgreSQL. */
export function escapeTerm(term: string): string {
  return term
    .slice(0, MAX_TERM_LENGTH)
    .replace(/[^ -\ud7fe]/g, (unit) => `\ud7ff${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** The start of the `record` values of the entries in a record's history. */
export function historyOf(id: string, type?: string): string {
  return JSON.stringify(id) + (type === undefined ? "" : JSON.stringify(lowerAscii(type)));
}

/** The `record` value of a record's own entries, which tells the letter case of its type too. */
export function ownEntriesOf(id: string, type: string): string {
  return historyOf(id, type) + (type === lowerAscii(type) ? "" : `=${type}`);
}

/** The objects of a list. A row that was edited by hand may hold anything there. */
export function objectsIn(list: unknown): Record<string, unknown>[] {
  const items: unknown[] = Array.isArray(list) ? list : [list];
  return items.filter((item) => typeof item === "object" && item !== null) as Record<
    string,
    unknown
  >[];
}

export function changedFields(changes: Record<string, unknown>[]): string[] {
  return changes.map(({ field }) => field).filter((field) => typeof field === "string");
}

/** Gives all of an entry's facts but its text. Each mirrors a condition in ../filter/where.ts or ../filter/scope.ts. */
export function listFacts(
  row: IndexedRow,
  fields: string[],
  add: (fact: string, value: string | null | undefined) => void,
): void {
  const [type, action] = [lowerAscii(row.resource_type), lowerAscii(row.action)];
  add(FACTS.action, action);
  add(FACTS.type, type);
  add(FACTS.event, `${type}.${action}`);
  add(FACTS.module, lowerAscii(row.module));
  add(FACTS.moduleAsWritten, row.module);
  add(FACTS.actorType, row.actor_type);
  add(FACTS.record, ownEntriesOf(row.resource_id, row.resource_type));
  add(FACTS.workspace, row.workspace_id);
  add(FACTS.user, row.user_id);
  add(FACTS.email, row.user_email?.toLowerCase());
  add(FACTS.userName, row.user_name?.toLowerCase());
  add(FACTS.impersonator, row.impersonator_id);
  add(FACTS.request, row.request_id);
  add(FACTS.ip, row.ip);
  add(FACTS.country, row.country);
  for (const field of fields) add(FACTS.field, field.toLowerCase());
  if (row.resource_id === row.user_id) add(FACTS.self, "");
  for (const { resource_id: id, resource_type: parentType } of objectsIn(row.parents)) {
    if (typeof id !== "string") continue;
    add(FACTS.record, `${historyOf(id, typeof parentType === "string" ? parentType : "")}^`);
    if (id === row.user_id) add(FACTS.self, "");
  }
}
