import { isDeepStrictEqual } from "node:util";
import type { ClientBase } from "pg";
import { qualifiedName, type CapturePlan, type TablePolicy } from "../policy/table-policy";
import { CAPTURE_TRIGGERS, captureFunction, installedPolicies } from "./triggers";

export interface TriggerFault {
  table: string;
  message: string;
}

interface InstalledTrigger {
  name: string;
  enabled: boolean;
  function: string;
  argument: Buffer;
  definition: string;
  /** Known for a table's own update function only. */
  hasOtherBody: boolean | null;
}

const TRAIL_TRIGGERS = [
  { table: "trailbook_audit.entries", name: "trailbook_append_only" },
  { table: "trailbook_audit.entries", name: "trailbook_backdated" },
  { table: "trailbook_audit.entries", name: "trailbook_amended" },
  { table: "trailbook_audit.entries", name: "trailbook_purged" },
  { table: "trailbook_audit.pending_links", name: "trailbook_record_links" },
];

async function triggersOn(owner: ClientBase, table: string): Promise<InstalledTrigger[]> {
  const { rows } = await owner.query<InstalledTrigger>(
    `select tgname as name, tgenabled in ('O', 'A') as enabled, proname as function, tgargs as argument,
       lower(pg_get_triggerdef(pg_trigger.oid)) as definition,
       obj_description(tgfoid, 'pg_proc') <> encode(sha256(convert_to(prosrc, 'UTF8')), 'hex') as "hasOtherBody"
     from pg_trigger join pg_proc on pg_proc.oid = tgfoid
     where tgrelid = to_regclass($1)`,
    [table],
  );
  return rows;
}

function firesOn({ name, definition }: InstalledTrigger, event: string): boolean {
  return (
    definition.startsWith(`create trigger ${name} ${event} on `) &&
    definition.includes(" for each statement execute ")
  );
}

/** The policy in a trigger's `tgargs`; undefined if it is not JSON. */
export function parseArgument(argument: Buffer): unknown {
  try {
    // Each argument ends with a NUL.
    return JSON.parse(argument.subarray(0, -1).toString());
  } catch {
    return undefined;
  }
}

function followsPolicy(trigger: InstalledTrigger, policy: TablePolicy): boolean {
  return (
    trigger.function === captureFunction(policy, trigger.name) &&
    isDeepStrictEqual(parseArgument(trigger.argument), policy)
  );
}

// Dropping old partitions is routine.
async function isDroppedPartition(owner: ClientBase, policy: TablePolicy): Promise<boolean> {
  if (!("type" in policy) || !policy.attached || policy.attached.root === policy.table)
    return false;
  return (await owner.query("select where to_regclass($1) is null", [policy.table])).rowCount === 1;
}

/** Finds triggers that were installed and have since been dropped, disabled or altered. */
export async function findTriggerFaults(owner: ClientBase): Promise<TriggerFault[]> {
  const faults: TriggerFault[] = [];
  const report = (table: string, name: string, fault: string): void => {
    faults.push({ table, message: `The trigger ${name} on ${table} ${fault}.` });
  };
  const policies = await installedPolicies(owner);
  for (const [table, policy] of policies) {
    const triggers = await triggersOn(owner, table);
    if (triggers.length === 0 && (await isDroppedPartition(owner, policy))) continue;
    for (const [name, [event]] of Object.entries(CAPTURE_TRIGGERS)) {
      const trigger = triggers.find((candidate) => candidate.name === name);
      if (!trigger) report(table, name, "is missing");
      else if (!trigger.enabled) report(table, name, "is disabled");
      else if (
        !firesOn(trigger, event) ||
        !followsPolicy(trigger, policy) ||
        trigger.hasOtherBody
      ) {
        report(table, name, "has been altered");
      }
    }
  }
  for (const { table, name } of policies.size > 0 ? TRAIL_TRIGGERS : []) {
    const trigger = (await triggersOn(owner, table)).find((candidate) => candidate.name === name);
    if (!trigger) report(table, name, "is missing");
    else if (!trigger.enabled) report(table, name, "is disabled");
  }
  return faults;
}

/** Finds tables in the plan's schema that are neither audited nor declared unaudited. */
export async function findTablesWithoutPolicy(
  owner: ClientBase,
  plan: CapturePlan,
): Promise<string[]> {
  const known = new Set([
    ...plan.exempt,
    ...plan.tables.map(({ table }) => table),
    ...(await installedPolicies(owner)).keys(),
  ]);
  const { rows } = await owner.query<{ name: string }>(
    "select tablename as name from pg_tables where schemaname = $1 order by 1",
    [plan.schema],
  );
  return rows
    .map(({ name }) => qualifiedName(plan.schema, name))
    .filter((table) => !known.has(table))
    .map((table) => `The table ${table} has no audit policy, so its changes are not recorded.`);
}
