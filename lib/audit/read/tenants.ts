import { z } from "zod";
import type { Queryable } from "../shared/queryable";
import { applicationOf, unlessApplicationIsAway } from "../shared/store-link";
import { parameterText } from "./filter/parameters";

export const MAX_FOUND_TENANTS = 50;

const tenantSchema = z.object({
  id: z.string().describe("The organization_id of its entries"),
  name: z.string().describe("Its id, if it has no name"),
});

export type Tenant = z.infer<typeof tenantSchema>;

export const tenantSearchSchema = z.object({
  q: parameterText.optional().describe("Part of a name or id"),
});

export const foundTenantsSchema = z.object({
  tenants: z.array(tenantSchema),
  has_more: z.boolean().describe(`More than ${MAX_FOUND_TENANTS} match`),
});

export type FoundTenants = z.infer<typeof foundTenantsSchema>;

// These know of every tenant, so their caller must check who is asking.

/** The names of the application's own rows, by id. */
async function findLive(
  trail: Queryable,
  ids: string[] | null,
  search?: string,
): Promise<Record<string, string>> {
  const asked = applicationOf(trail)
    .query<Tenant>("select id, name from trailbook_audit.find_tenants($1, $2, $3)", [
      ids,
      search,
      ids?.length ?? MAX_FOUND_TENANTS + 1,
    ])
    .then(({ rows }) => Object.fromEntries(rows.map(({ id, name }) => [id, name])));
  return unlessApplicationIsAway(trail, asked, {});
}

async function selectTenants(
  trail: Queryable,
  ids: string[],
  rest = "",
  values: unknown[] = [],
): Promise<Tenant[]> {
  const { rows } = await trail.query<Tenant>(
    `select id, name from trailbook_audit.name_tenants($1, $2) ${rest}`,
    [ids, JSON.stringify(await findLive(trail, ids)), ...values],
  );
  return rows;
}

/** A tenant for each id, even for one that nothing is known of. */
export async function nameTenants(trail: Queryable, ids: string[]): Promise<Tenant[]> {
  return ids.length === 0 ? [] : selectTenants(trail, ids);
}

/** Undefined unless it exists or has entries. */
export async function findTenant(trail: Queryable, id: string): Promise<Tenant | undefined> {
  return (await selectTenants(trail, [id], "where is_known"))[0];
}

/** Those whose name or id is the very text come first. */
export async function searchTenants(trail: Queryable, text = ""): Promise<FoundTenants> {
  const { rows: logs } = await trail.query<{ id: string }>(
    "select trailbook_audit.search_logs($1, $2) as id",
    [text, MAX_FOUND_TENANTS + 1],
  );
  const live = Object.keys(await findLive(trail, null, text));
  const rows = await selectTenants(
    trail,
    [text, ...live, ...logs.map(({ id }) => id)],
    `where is_known order by id = $3 or lower(name collate "und-x-icu") = lower($3 collate "und-x-icu") desc,
       name collate "und-x-icu", id`,
    [text],
  );
  return { tenants: rows.slice(0, MAX_FOUND_TENANTS), has_more: rows.length > MAX_FOUND_TENANTS };
}
