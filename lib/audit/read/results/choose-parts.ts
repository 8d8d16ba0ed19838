import type { Queryable } from "../../shared/queryable";
import type { Filter } from "../filter/filter";
import { EVERY_TENANT, organizationsToRead, type Scope } from "../filter/scope";
import { organizationsWithEntries } from "./organizations-with-entries";
import { FEW_ORGANIZATIONS, hasManyLogs } from "../search-index/many-logs";

export { FEW_ORGANIZATIONS };

/** The organizations that have entries, or undefined if they are more than a few. */
export async function findFewOrganizations(database: Queryable): Promise<string[] | undefined> {
  if (await hasManyLogs(database)) return undefined;
  const ids = await organizationsWithEntries(database, FEW_ORGANIZATIONS + 1);
  return ids.length > FEW_ORGANIZATIONS ? undefined : ids;
}

/** What a read takes one after the other: organizations, or every tenant as one. */
export async function chooseParts(
  database: Queryable,
  scope: Scope,
  filter: Filter,
): Promise<string[]> {
  const asked = organizationsToRead(scope, filter.organization_id);
  if (!asked.includes(EVERY_TENANT)) return asked;
  return (await findFewOrganizations(database)) ?? asked;
}
