// Reads entries by the million. The driver's own objects and Dates cost a quarter of an export's time.

import { types, type CustomTypesConfig } from "pg";
import type { EntryRow } from "../entry";
import { Sql } from "./sql";
import { timeText } from "./time-text";
import type { Queryable } from "./queryable";

/** A row's columns, as the database writes them. */
export type Fields = (string | null)[];

/** An entry's row, with its times as `toISOString` gives them. */
export type TextRow = Omit<EntryRow, "created_at" | "occurred_at"> & {
  created_at: string;
  occurred_at: string | null;
};

const IN_UTC = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(?:\.\d{1,3})?\+00$/;
const parseTime: (text: string) => Date = types.getTypeParser(types.builtins.TIMESTAMPTZ);

const keep = (text: string): string => text;
const UNPARSED: CustomTypesConfig = { getTypeParser: () => keep };

export async function queryFields(database: Queryable, query: Sql): Promise<Fields[]> {
  return (await database.query<Fields>({ ...query.toQuery(), rowMode: "array", types: UNPARSED }))
    .rows;
}

function time(text: string | null | undefined): string | null {
  if (!text) return null;
  if (!IN_UTC.test(text)) return timeText(parseTime(text));
  return `${text.slice(0, 10)}T${text.slice(11, 19)}.${text.slice(20, -3).padEnd(3, "0")}Z`;
}

export function jsonField<Value>(text: string | null | undefined): Value | null {
  return text ? JSON.parse(text) : null;
}

/** `fields` begin with `ENTRY_COLUMNS`. */
export function toTextRow(fields: Fields): TextRow {
  let at = 0;
  return {
    id: fields[at++],
    created_at: time(fields[at++]),
    occurred_at: time(fields[at++]),
    organization_id: fields[at++],
    workspace_id: fields[at++],
    module: fields[at++],
    resource_type: fields[at++],
    resource_id: fields[at++],
    resource_name: fields[at++],
    parents: jsonField(fields[at++]),
    action: fields[at++],
    operation: fields[at++],
    actor_type: fields[at++],
    user_id: fields[at++],
    user_name: fields[at++],
    user_email: fields[at++],
    user_role: fields[at++],
    impersonator_id: fields[at++],
    impersonator_name: fields[at++],
    database_role: fields[at++],
    changes: jsonField(fields[at++]),
    reason: fields[at++],
    approval_status: fields[at++],
    ip: fields[at++],
    user_agent: fields[at++],
    request_id: fields[at++],
    session_id: fields[at++],
    country: fields[at++],
    region: fields[at++],
    city: fields[at++],
    details: jsonField(fields[at++]),
    retention_days: jsonField(fields[at]),
  } satisfies Record<keyof EntryRow, unknown> as TextRow;
}

export const ENTRY_COLUMN_NAMES = Object.keys(toTextRow([]));

export const ENTRY_COLUMNS = new Sql(
  [ENTRY_COLUMN_NAMES.map((name) => `entries.${name}`).join(", ")],
  [],
);
