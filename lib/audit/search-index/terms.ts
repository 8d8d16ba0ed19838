// A term is one fact about an entry, such as its action, as text that starts with the fact's letter.

import type { EntryRow } from "../entry";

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
};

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
  ...(["changes", "reason", "ip", "request_id", "country"] as const),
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

/** As `lower()` does in the C collation. */
export function lowerAscii(text: string): string {
  return /[A-Z]/.test(text) ? text.replace(/[A-Z]+/g, (run) => run.toLowerCase()) : text;
}

/** The start of the terms of the entries in a record's history. */
export function historyOf(id: string, type?: string): string {
  return FACTS.record + JSON.stringify(id) + (type === undefined ? "" : `${lowerAscii(type)}\n`);
}

/** The term of a record's own entries, which tells the letter case of its type too. */
export function ownEntriesOf(id: string, type: string): string {
  return historyOf(id, type) + (type === lowerAscii(type) ? "" : type);
}

/** The objects of a list. A row that was edited by hand may hold anything there. */
export function objectsIn(list: unknown): Record<string, unknown>[] {
  return [list]
    .flat(2)
    .filter((item) => typeof item === "object" && item !== null && !Array.isArray(item)) as Record<
    string,
    unknown
  >[];
}

export function changedFields(changes: Record<string, unknown>[]): string[] {
  return changes.flatMap(({ field }) =>
    field === null || field === undefined ? [] : String(field),
  );
}

/** All but its text. Each mirrors a condition in query/where.ts or query/scope.ts. */
export function termsOf(row: IndexedRow, fields: string[]): string[] {
  const [type, action] = [lowerAscii(row.resource_type), lowerAscii(row.action)];
  const terms = [
    FACTS.action + action,
    FACTS.type + type,
    `${FACTS.event}${type}.${action}`,
    `${FACTS.module}${lowerAscii(row.module)}.`,
    `${FACTS.moduleAsWritten}${row.module}.`,
    FACTS.actorType + row.actor_type,
    ownEntriesOf(row.resource_id, row.resource_type),
  ];
  const add = (fact: string, value: string | null | undefined): unknown =>
    typeof value === "string" && terms.push(fact + value);
  add(FACTS.workspace, row.workspace_id);
  add(FACTS.user, row.user_id);
  add(FACTS.email, row.user_email?.toLowerCase());
  add(FACTS.userName, row.user_name?.toLowerCase());
  add(FACTS.impersonator, row.impersonator_id);
  add(FACTS.request, row.request_id);
  add(FACTS.ip, row.ip);
  add(FACTS.country, row.country);
  for (const field of fields) terms.push(`${FACTS.field}${field.toLowerCase()}.`);
  if (row.resource_id === row.user_id) terms.push(FACTS.self);
  for (const { resource_id: id, resource_type: parentType } of row.parents
    ? objectsIn(row.parents)
    : []) {
    if (typeof id !== "string") continue;
    terms.push(`${historyOf(id, String(parentType))}\n`);
    if (id === row.user_id) terms.push(FACTS.self);
  }
  return terms;
}
