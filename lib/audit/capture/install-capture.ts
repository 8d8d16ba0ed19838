import { createHash } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { isDeepStrictEqual } from "node:util";
import { escapeIdentifier, escapeLiteral, type ClientBase } from "pg";
import { findTriggerFaults, type TriggerFault } from "./check-capture";
import type { CapturePlan } from "../policy/table-policy";
import { CAPTURE_TRIGGERS, installedPolicies, installTriggers, removeTriggers } from "./triggers";
import { hasUpdateFunction, installUpdateFunction } from "./update-function";

const SQL_FOLDER = new URL("./sql/", import.meta.url);
/** Each subject keeps its SQL beside its code. */
const OTHER_SQL = [
  "../read/filter/source.sql",
  "../read/past-state/current-record.sql",
  "../read/search-index/segments.sql",
  "../retention/retention.sql",
];

export async function readFunctions(): Promise<string> {
  const files = [
    ...(await readdir(SQL_FOLDER)).sort().map((file) => new URL(file, SQL_FOLDER)),
    ...OTHER_SQL.map((file) => new URL(file, import.meta.url)),
  ];
  const texts = await Promise.all(files.map((file) => readFile(file, "utf8")));
  // Whoever may run a capture function could hang it on a table of their own and forge entries.
  return [...texts, "revoke all on all functions in schema trailbook_audit from public;"].join(
    "\n",
  );
}

// Replacing triggers locks their tables, so a start that has nothing to change changes nothing.
async function installFunctions(owner: ClientBase, force: boolean): Promise<void> {
  const sql = await readFunctions();
  const version = `Trailbook functions ${createHash("sha256").update(sql).digest("hex")}`;
  const { rows } = await owner.query<{ installed: string | null }>(
    "select obj_description('trailbook_audit'::regnamespace, 'pg_namespace') as installed",
  );
  if (rows[0]?.installed === version && !force) return;
  // The functions refer to each other in both directions.
  await owner.query(
    `set local check_function_bodies = off;
     ${sql};
     comment on schema trailbook_audit is ${escapeLiteral(version)}`,
  );
}

async function findDroppedTables(owner: ClientBase): Promise<string[]> {
  const { rows } = await owner.query<{ name: string }>(
    "select name from trailbook_audit.audited_tables where to_regclass(name) is null",
  );
  return rows.map(({ name }) => name);
}

// Switching a trigger off and on again is no fault, but it loses the trigger's ALWAYS.
async function findTablesBlindToReplicas(owner: ClientBase): Promise<string[]> {
  const { rows } = await owner.query<{ name: string }>(
    `select distinct name from trailbook_audit.audited_tables
     join pg_trigger on tgrelid = to_regclass(name)
     where tgname = any($1) and tgenabled = 'O'`,
    [Object.keys(CAPTURE_TRIGGERS)],
  );
  return rows.map(({ name }) => name);
}

/**
 * Brings the functions and triggers in line with the plan, and returns the faults that it mended.
 * Audited tables that it does not name keep the policies that they have. Call it inside a transaction.
 */
export async function installCapture(
  owner: ClientBase,
  plan: CapturePlan,
): Promise<TriggerFault[]> {
  const installed = await installedPolicies(owner);
  const wanted = new Map(plan.tables.map((policy) => [policy.table, policy]));
  const dropped = await findDroppedTables(owner);
  for (const [table, policy] of installed) {
    if (wanted.has(table)) continue;
    const isDropped = dropped.includes(table);
    const isOurs = table.startsWith(`${escapeIdentifier(plan.schema)}.`);
    if (plan.exempt.includes(table) || (isDropped && isOurs)) await removeTriggers(owner, table);
    else if (!isDropped) wanted.set(table, policy);
  }
  const faults = (await findTriggerFaults(owner)).filter(({ table }) => !dropped.includes(table));
  await installFunctions(owner, faults.length > 0);
  const damaged = [
    ...faults.map(({ table }) => table),
    ...(await findTablesBlindToReplicas(owner)),
  ];
  for (const [table, policy] of wanted) {
    const asStored: unknown = JSON.parse(JSON.stringify(policy));
    if (damaged.includes(table) || !isDeepStrictEqual(installed.get(table), asStored)) {
      await installTriggers(owner, policy);
    } else if (hasUpdateFunction(policy)) {
      await installUpdateFunction(owner, policy);
    }
  }
  return faults;
}
