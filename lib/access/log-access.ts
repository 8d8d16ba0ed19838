import { z } from "zod";
import { filterSchema } from "../audit/read/filter/filter";
import { parseParameters } from "../audit/read/filter/parameters";
import { oneOrganization } from "../audit/read/filter/scope";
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

/** A check's findings and the holds can be about any entry, so they are for those who may read all. */
export function overseesTrail(viewer: Viewer): boolean {
  return can(viewer, "audit_logs:read") && viewer.roles.some(readsWholeTrail);
}

export function demandOversight(viewer: Viewer): void {
  if (!overseesTrail(viewer))
    throw new Refusal("This needs access to the whole audit log. Ask an admin.", 403);
}
