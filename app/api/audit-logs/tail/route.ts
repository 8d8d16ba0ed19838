import { apiRoute, refuseWrites } from "@/lib/access/api-route";
import { trailReader } from "@/lib/access/trail-reader";
import { tailEntries, tailSchema } from "@/lib/audit/integrity/tail-entries";
import { parseParameters } from "@/lib/audit/read/filter/parameters";

export const GET = apiRoute(async ({ viewer, query }) => {
  const asked = parseParameters(tailSchema, query);
  return Response.json(await tailEntries(await trailReader(viewer, asked), asked));
});

export const { POST, PUT, PATCH, DELETE } = refuseWrites();
