// A trigger that is in place records nothing if a function behind it has been replaced.

import { createHash } from "node:crypto";
import type { ClientBase } from "pg";
import { hasCitus } from "../shared/citus";
import { isCaptureOnly } from "../shared/store-link";
import { installFunctions, sourceFor } from "./install-functions";
import { recordCaptureEvent } from "./capture-events";

const STATEMENT_START = /^(?=(?:create|do|drop|alter|grant|revoke) )/m;

/** They keep the search index right after an edit by hand. A distributed trail has none. */
const INDEX_TRIGGERS = [
  ["trailbook_audit.entries", "trailbook_backdated"],
  ["trailbook_audit.entries", "trailbook_amended"],
  ["trailbook_audit.entries", "trailbook_purged"],
] as const;

const TRAIL_TRIGGERS = [
  ["trailbook_audit.entries", "trailbook_append_only"],
  ["trailbook_audit.entries", "trailbook_no_truncate"],
  ["trailbook_audit.pending_links", "trailbook_record_links"],
  ["trailbook_audit.pending_rows", "trailbook_record_rows"],
  ["trailbook_audit.departed", "trailbook_forget"],
] as const;

/** The digests of definitions that this process has compared with the source, so that it need not again. */
const sound = new Set<string>();

async function readDefinitions(
  owner: ClientBase,
): Promise<{ oid: number; name: string; definition: string }[]> {
  const { rows } = await owner.query(
    `select pg_proc.oid, nspname || '.' || proname as name, pg_get_functiondef(pg_proc.oid) as definition
     from pg_proc join pg_namespace on pg_namespace.oid = pronamespace
     where nspname in ('trailbook_audit', 'trailbook_api') and prokind = 'f' order by name, definition`,
  );
  return rows;
}

// A stored fingerprint would not do: whoever can replace a function can replace that too.
async function findFunctionFaults(owner: ClientBase): Promise<string[]> {
  const before = await readDefinitions(owner);
  const digest = createHash("sha256")
    .update(JSON.stringify(before.map(({ definition }) => definition)))
    .digest("hex");
  if (sound.has(digest)) return [];
  // Without the statements on triggers, which would lock the trail.
  const statements = (await sourceFor(owner))
    .split(STATEMENT_START)
    .filter((statement) => /^create (or replace function|schema) /.test(statement));
  await owner.query(
    `savepoint comparing; set local check_function_bodies = off;\n${statements.join("\n")}`,
  );
  const faults = (await readDefinitions(owner)).flatMap(({ oid, name, definition }) => {
    const earlier = before.find((other) => other.oid === oid);
    return earlier?.definition === definition
      ? []
      : `The function ${name} ${earlier ? "has been altered" : "is missing"}.`;
  });
  await owner.query("rollback to savepoint comparing");
  if (faults.length === 0) sound.add(digest);
  return faults;
}

async function isDistributed(owner: ClientBase): Promise<boolean> {
  if (!(await hasCitus(owner))) return false;
  const { rowCount } = await owner.query(
    "select from pg_dist_partition where logicalrelid = 'trailbook_audit.entries'::regclass",
  );
  return rowCount === 1;
}

async function findTriggerFaults(owner: ClientBase): Promise<string[]> {
  const { rows } = await owner.query<{ name: string; isEnabled: boolean }>(
    `select tgname as name, tgenabled in ('O', 'A') as "isEnabled" from pg_trigger where tgrelid = any($1::regclass[])`,
    [TRAIL_TRIGGERS.map(([table]) => table)],
  );
  const isUnwatched = (await isCaptureOnly(owner)) || (await isDistributed(owner));
  const wanted = [...TRAIL_TRIGGERS, ...(isUnwatched ? [] : INDEX_TRIGGERS)];
  return wanted.flatMap(([table, name]) => {
    const found = rows.find((row) => row.name === name);
    return found?.isEnabled
      ? []
      : `The trigger ${name} on ${table} ${found ? "is disabled" : "is missing"}.`;
  });
}

/** What is wrong with the shared functions and the trail's own triggers. Call it in a capture transaction. */
export async function findSharedFaults(owner: ClientBase): Promise<string[]> {
  const { rowCount } = await owner.query(
    "select from pg_namespace where nspname = 'trailbook_capture'",
  );
  return [
    ...(rowCount ? [] : ["The schema trailbook_capture is missing."]),
    ...(await findFunctionFaults(owner)),
    ...(await findTriggerFaults(owner)),
  ];
}

/** Puts them right, records the gap, and says what was wrong. */
export async function restoreFunctions(owner: ClientBase): Promise<string[]> {
  const faults = await findSharedFaults(owner);
  if (faults.length === 0) return [];
  await installFunctions(owner);
  const { rows } = await owner.query<{ since: Date | null }>(
    "select min(checked_at) as since from trailbook_audit.audited_tables where dropped_at is null",
  );
  await recordCaptureEvent(owner, "capture.repaired", {
    since: rows[0]?.since ?? null,
    details: { faults },
  });
  return faults;
}
