// Reads, writes and drops the functions and triggers of one audited table.

import { isDeepStrictEqual } from "node:util";
import { escapeLiteral, type ClientBase } from "pg";
import type { CaptureFunction, CaptureTrigger } from "./generate/generate-capture";
import { CAPTURE_SCHEMA } from "./generate/identity";

const FUNCTIONS_OF = `pg_proc where pronamespace = to_regnamespace('${CAPTURE_SCHEMA}') and proname ~ ('_' || $1::int || '$')`;

export interface FoundTrigger {
  oid: number;
  version: string;
  tableOid: number;
  name: string;
  /** As `pg_trigger.tgenabled`. */
  enabled: string;
  /** Null for one whose version is known. */
  definition: string | null;
}

/** The functions that are missing or are not as generated, each with which of the two. */
export async function findChangedFunctions(
  owner: ClientBase,
  id: number,
  wanted: CaptureFunction[],
): Promise<{ wanted: CaptureFunction; isMissing: boolean }[]> {
  const { rows } = await owner.query<{ name: string }>(
    `select proname as name, prosrc as body, coalesce(proconfig, '{}') as settings,
       prosecdef and has_function_privilege('public', oid, 'execute') as "isEntryPoint",
       not proisstrict and provolatile = 'v' as "isAlwaysRun"
     from ${FUNCTIONS_OF}`,
    [id],
  );
  return wanted.flatMap((each) => {
    const { name, body, settings, isEntryPoint } = each;
    const found = rows.find((row) => row.name === name);
    return isDeepStrictEqual(found, { name, body, settings, isEntryPoint, isAlwaysRun: true })
      ? []
      : { wanted: each, isMissing: !found };
  });
}

/** It takes no lock on the table. */
export async function writeFunction(
  owner: ClientBase,
  { name, parameters, returns, isEntryPoint, settings, body }: CaptureFunction,
): Promise<void> {
  const signature = `${CAPTURE_SCHEMA}.${name}(${parameters})`;
  await owner.query(
    `set local check_function_bodies = off;
     create or replace function ${signature} returns ${returns} language plpgsql
     security ${isEntryPoint ? "definer" : "invoker"} ${settings.map((setting) => `set ${setting}`).join(" ")} as ${escapeLiteral(body)};
     ${isEntryPoint ? `grant execute on function ${signature} to` : `revoke execute on function ${signature} from`} public`,
  );
}

/** Their triggers go with them, wherever those are. Those that other tables' functions call can stay. */
export async function dropFunctions(
  owner: ClientBase,
  id: number,
  { keepLookups = false } = {},
): Promise<void> {
  const { rows } = await owner.query<{ signature: string }>(
    `select oid::regprocedure::text as signature from ${FUNCTIONS_OF} and (prosecdef or not $2)`,
    [id, keepLookups],
  );
  if (rows.length > 0)
    await owner.query(`drop function ${rows.map(({ signature }) => signature).join(", ")} cascade`);
}

/** Printing a definition waits for the table's lock, so it is asked only of a trigger that has changed. */
export async function readTriggers(
  owner: ClientBase,
  {
    tableOids,
    names,
    known,
  }: { tableOids: number[]; names: string[]; known: Record<string, string> | "all" },
): Promise<FoundTrigger[]> {
  const { rows } = await owner.query<FoundTrigger>(
    `select oid, xmin::text as version, tgrelid as "tableOid", tgname as name, tgenabled::text as enabled,
       case when tgparentid = 0 and $3::jsonb <> '"all"' and $3::jsonb ->> oid::text is distinct from xmin::text
         then pg_get_triggerdef(oid) end as definition
     from pg_trigger where tgrelid = any($1) and tgname = any($2)`,
    [tableOids, names, JSON.stringify(known)],
  );
  return rows;
}

export async function writeTrigger(
  owner: ClientBase,
  table: string,
  { name, event, action }: CaptureTrigger,
): Promise<void> {
  // ALWAYS, or a subscriber's writes and a bulk load as a replica would go unrecorded.
  await owner.query(
    `create or replace trigger ${name} ${event} on ${table} ${action};
     alter table ${table} enable always trigger ${name}`,
  );
}

/** The table that has each audited table's row triggers, by the audited table's id. */
export async function findTriggeredTables(owner: ClientBase): Promise<Map<number, number>> {
  const { rows } = await owner.query<{ id: number; oid: number }>(
    `select distinct substring(proname from '[0-9]+$')::int as id, tgrelid as oid
     from pg_proc join pg_trigger on tgfoid = pg_proc.oid join pg_class on pg_class.oid = tgrelid
     where pronamespace = to_regnamespace('${CAPTURE_SCHEMA}') and tgparentid = 0 and tgqual is not null
       and pg_has_role(relowner, 'usage') and relpersistence <> 't'`,
  );
  return new Map(rows.map(({ id, oid }) => [id, oid]));
}
