import { z } from "zod";
import { filterSchema } from "../audit/read/filter/filter";
import { parameterText, parseParameters } from "../audit/read/filter/parameters";
import { oneOrganization } from "../audit/read/filter/scope";
import { findTenant, type Tenant } from "../audit/read/tenants";
import { runtime } from "../db/runtime";
import { readsWholeTrail } from "./holdings";
import { Refusal } from "./refusal";
import { trailReader } from "./trail-reader";
import { can, type Viewer } from "./viewer";

export const logQuerySchema = z.object({ organization_id: filterSchema.shape.organization_id });

/** The organization whose checkpoint or key a request asks for. */
export async function organizationOfLog(viewer: Viewer, query: URLSearchParams): Promise<string> {
  const { scope } = await trailReader(viewer);
  return oneOrganization(scope, parseParameters(logQuerySchema, query).organization_id);
}

/** Where a key's events go: to its own organization, or for an operator to any tenant. */
export async function organizationOfEvents(viewer: Viewer, asked?: string): Promise<string> {
  const own = viewer.actor.organizationId;
  if (asked === undefined || asked === own) return own;
  const id = viewer.isOperator ? parameterText.safeParse(asked).data : undefined;
  if (id && (await findTenant(runtime().pool, id))) return id;
  throw new Refusal("organization_id: there is no such tenant, or it is not yours.", 404);
}

/** A check's findings and the holds can be about any entry, so they are for those who may read all. */
export function overseesTrail(viewer: Viewer): boolean {
  return can(viewer, "audit_logs:read") && viewer.roles.some(readsWholeTrail);
}

export function demandOversight(viewer: Viewer): void {
  if (!overseesTrail(viewer))
    throw new Refusal("This needs access to the whole audit log. Ask an admin.", 403);
}

/** An operator reads other tenants only with a role that reads all of their own organization's log. */
export function overseesTenants(viewer: Viewer): boolean {
  return viewer.isOperator && overseesTrail(viewer);
}

/**
 * Whose log a page or action on retention or integrity is about: by default the viewer's own, and for an
 * operator any tenant's, or all.
 */
export async function chooseOverseen(viewer: Viewer, asked?: string): Promise<Tenant | "all"> {
  demandOversight(viewer);
  const [own] = viewer.organizations;
  if (own && (asked ?? own.id) === own.id) return own;
  if (viewer.isOperator && asked === "all") return "all";
  const id = viewer.isOperator ? parameterText.safeParse(asked).data : undefined;
  // A mistyped id must be refused, or the entry about the change would start a log for it.
  const tenant = id && (await findTenant(runtime().pool, id));
  if (!tenant) throw new Refusal("There is no such tenant, or it is not yours.", 404);
  return tenant;
}
