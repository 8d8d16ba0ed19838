import { z } from "zod";
import type { Queryable } from "../shared/queryable";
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

/** A tenant for each id, even for one that nothing is known of. */
export async function nameTenants(database: Queryable, ids: string[]): Promise<Tenant[]> {
  if (ids.length === 0) return [];
  const { rows } = await database.query<Tenant>(
    "select id, name from trailbook_audit.name_tenants($1)",
    [ids],
  );
  return rows;
}

/** Undefined unless it exists or has entries. */
export async function findTenant(database: Queryable, id: string): Promise<Tenant | undefined> {
  const { rows } = await database.query<Tenant>(
    "select id, name from trailbook_audit.name_tenants($1) where is_known",
    [[id]],
  );
  return rows[0];
}

export async function searchTenants(database: Queryable, text = ""): Promise<FoundTenants> {
  const { rows } = await database.query<Tenant>(
    "select id, name from trailbook_audit.search_tenants($1, $2)",
    [text, MAX_FOUND_TENANTS + 1],
  );
  return { tenants: rows.slice(0, MAX_FOUND_TENANTS), has_more: rows.length > MAX_FOUND_TENANTS };
}
