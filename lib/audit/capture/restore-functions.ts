// A trigger that is in place records nothing if a function behind it has been replaced.
import type { ClientBase } from "pg";
import { readFunctions } from "./install-capture";

const STATEMENT_START = /^(?=(?:create|drop|alter|revoke) )/m;

/** Without the statements on triggers, which would lock the trail. */
async function functionStatements(): Promise<string[]> {
  return (await readFunctions())
    .split(STATEMENT_START)
    .filter((statement) => statement.startsWith("create or replace function "));
}

async function readDefinitions(
  owner: ClientBase,
): Promise<{ oid: number; name: string; definition: string }[]> {
  const { rows } = await owner.query(
    `select oid, proname as name, pg_get_functiondef(oid) as definition from pg_proc
     where pronamespace = 'trailbook_audit'::regnamespace and prokind = 'f' order by name`,
  );
  return rows;
}

/**
 * Writes the shared capture functions again, and says which that changed. A stored fingerprint would
 * not do: whoever can replace a function can replace that too. Call it in a transaction, and one at a time.
 */
export async function restoreFunctions(owner: ClientBase): Promise<string[]> {
  const before = new Map((await readDefinitions(owner)).map((row) => [row.oid, row.definition]));
  const statements = await functionStatements();
  await owner.query(
    `savepoint restoring; set local check_function_bodies = off;\n${statements.join("\n")}`,
  );
  const faults = (await readDefinitions(owner))
    .filter(({ oid, definition }) => before.get(oid) !== definition)
    .map(
      ({ oid, name }) =>
        `The function trailbook_audit.${name} ${before.has(oid) ? "has been altered" : "is missing"}.`,
    );
  // Or every connection would have to compile them again.
  if (faults.length === 0) await owner.query("rollback to savepoint restoring");
  return faults;
}
