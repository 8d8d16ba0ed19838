import { apiRoute, refuseWrites } from "@/lib/access/api-route";
import { toReadTrail } from "@/lib/access/route-checks";
import { facetCounts, facetSchema } from "@/lib/audit/read/results/facet-counts";

export const GET = apiRoute(
  { permission: toReadTrail(facetSchema) },
  async (_, { reader, asked }) => {
    const { facet, ...filter } = asked;
    return Response.json(await facetCounts(reader, facet, filter));
  },
);

export const { POST, PUT, PATCH, DELETE } = refuseWrites();
