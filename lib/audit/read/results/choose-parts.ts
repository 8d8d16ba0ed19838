import type { Queryable } from "../../shared/queryable";
import type { Filter } from "../filter/filter";
import { EVERY_TENANT, organizationsToRead, type Scope } from "../filter/scope";
import { organizationsWithEntries } from "./organizations-with-entries";

/** Up to this many organizations are read one by one, each through its own search index. */
export const FEW_ORGANIZATIONS = 16;

/** A recursive query that steps from one organization to the next in the index. Its last row is null. */
export const WITH_ENTRIES = `with_entries (id) as (
  select min(organization_id) from trailbook_audit.entries
  union all
  select (select min(organization_id) from trailbook_audit.entries where organization_id > with_entries.id)
  from with_entries where id is not null
)`;

/** The organizations that have entries, or undefined if they are more than a few. */
export async function findFewOrganizations(database: Queryable): Promise<string[] | undefined> {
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
