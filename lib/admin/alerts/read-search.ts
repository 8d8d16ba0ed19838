import { Refusal } from "../../access/refusal";
import { trailReader } from "../../access/trail-reader";
import type { Viewer } from "../../access/viewer";
import type { Filter } from "../../audit/read/filter/filter";
import type { Reader } from "../../audit/read/filter/reader";
import { EVERY_TENANT, organizationsToRead } from "../../audit/read/filter/scope";
import { parseSearch } from "../../audit/read/search-syntax/parse-search";
import { splitTerms } from "../../audit/read/search-syntax/terms";
import { searchTenants, type Tenant } from "../../audit/read/tenants";
import { workspacesOf } from "../../audit/streams/stream-store";

const MAX_NAMED_TENANTS = 50;

export interface RuleSearch {
  reader: Reader;
  filter: Filter;
  watched: string[];
}

/** The organizations that a line may mean. Only an operator's are looked up beyond their own. */
async function tenantsIn(line: string, viewer: Viewer, { pool, scope }: Reader): Promise<Tenant[]> {
  const found = viewer.organizations.filter(({ id }) => scope.organizationIds.includes(id));
  if (!scope.hasEveryTenant) return found;
  const typed = splitTerms(line).filter(
    ({ qualifier, value }) => qualifier === "org" && value !== "all",
  );
  if (typed.length > MAX_NAMED_TENANTS)
    throw Refusal.ofField("search", `Name at most ${MAX_NAMED_TENANTS} tenants, or use org:all.`);
  for (const { value } of typed) found.push(...(await searchTenants(pool, value)).tenants);
  return [...new Map(found.map((tenant) => [tenant.id, tenant])).values()];
}

/** Understands a rule's search as the viewer's feed would, or refuses it. */
export async function readSearch(viewer: Viewer, search: string | null): Promise<RuleSearch> {
  const line = search ?? "";
  const reader = await trailReader(viewer);
  const tenants = await tenantsIn(line, viewer, reader);
  const { filter, mistake } = parseSearch(line, {
    workspace_id: await workspacesOf(reader.pool, viewer.actor.organizationId),
    organization_id: tenants,
  });
  if (mistake) throw Refusal.ofField("search", mistake.message);
  if (filter.last ?? filter.from ?? filter.to)
    throw Refusal.ofField("search", "An alert looks at new entries. Leave out created:.");
  const unknown = filter.organization_id?.find(
    (asked) => asked !== "all" && !tenants.some(({ id }) => id === asked),
  );
  if (unknown) throw Refusal.ofField("search", `There is no organization "${unknown}" of yours.`);
  const ids = organizationsToRead(reader.scope, filter.organization_id);
  const watched = ids.includes(EVERY_TENANT) ? ["all"] : ids;
  // The owner's `all` may be more than this viewer's.
  return { reader, filter: { ...filter, organization_id: watched }, watched };
}
