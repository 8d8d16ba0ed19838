import { apiRoute, refuseWrites } from "@/lib/access/api-route";
import { trailReader } from "@/lib/access/trail-reader";
import { facetCounts, facetSchema } from "@/lib/audit/read/results/facet-counts";
import { parseParameters } from "@/lib/audit/read/filter/parameters";

export const GET = apiRoute(async ({ viewer, query }) => {
  const { facet, ...filter } = parseParameters(facetSchema, query);
  return Response.json(await facetCounts(await trailReader(viewer, filter), facet, filter));
});

export const { POST, PUT, PATCH, DELETE } = refuseWrites();
