import type { Pool } from "pg";
import type { Source } from "../audit/read/filter/source";
import { findByEmail } from "../audit/retention/erasure/find-by-email";
import type { Person } from "../audit/retention/erasure/person";
import {
  isKnownEverywhere,
  readProfile,
  type Profile,
  type Search,
} from "../audit/retention/erasure/profile";
import { actorsTable, readTables } from "../audit/retention/erasure/tables";
import { OperatorError } from "../operator-error";

export interface SubjectOptions {
  actor?: string;
  record?: string;
  source?: Source;
  org?: string;
  scan?: boolean;
}

export const EVERY_LOG = "all";

/** Whom the flags name, and which of the chosen logs to erase them in. */
export async function findSubject(
  owner: Pool,
  { actor, record, source, org, scan }: SubjectOptions,
  chosen: string[],
): Promise<{ profile: Profile; logs: string[] }> {
  const [, type, id = actor] = /^([^:]+):(.+)$/s.exec(record ?? "") ?? [];
  if (!id || (actor && record))
    throw new OperatorError("Give either --actor EMAIL_OR_ID or --record TYPE:ID.");
  const tables = await readTables(owner);
  const { rows } = await owner.query<{ id: string | null }>(
    "select trailbook_audit.operator_organization() as id",
  );
  // The row of an application's user is often in the operator's log, whichever tenant is chosen.
  const users = actorsTable(tables);
  const isUser = users && (type ?? users.type).toLowerCase() === users.type.toLowerCase();
  const home = isUser && rows[0]?.id ? [rows[0].id] : [];
  const search = (logs: string[]): Search => ({
    trail: owner,
    application: owner,
    tables,
    organizationIds: [...new Set([...logs, ...home])],
  });

  let person: Person = { type, id, source, scan };
  let logs = chosen;
  if (actor?.includes("@")) {
    const found = await findByEmail(actor, search(chosen), scan);
    const [first, ...others] = found.keys();
    if (!first)
      throw new OperatorError(`Nobody in the trail has the email ${actor}. Give their id instead.`);
    if (others.length > 0)
      throw new OperatorError(
        `Several users have had that email: ${[first, ...others].join(", ")}. Give one id at a time.`,
      );
    person = { id: first, source, email: actor, scan };
    if (!org && !isKnownEverywhere(person, tables))
      logs = chosen.filter((log) => found.get(first)?.has(log));
  } else if (!org && chosen.length > 1 && !isKnownEverywhere(person, tables)) {
    throw new OperatorError(
      `That id may be in use in several organizations. Add --org, or --org ${EVERY_LOG} if it means one person in all.`,
    );
  }
  return { profile: await readProfile(person, search(logs)), logs };
}
