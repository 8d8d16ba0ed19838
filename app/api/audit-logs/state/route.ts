import { apiRoute, refuseWrites } from "@/lib/access/api-route";
import { trailReader } from "@/lib/access/trail-reader";
import { parseParameters } from "@/lib/audit/read/filter/parameters";
import { stateAt, stateSchema } from "@/lib/audit/read/past-state/state-at";

export const GET = apiRoute(async ({ viewer, query }) => {
  const asked = parseParameters(stateSchema, query);
  const reader = await trailReader(viewer, { resource_id: [asked.resource_id] });
  return Response.json(await stateAt(reader, asked));
});

export const { POST, PUT, PATCH, DELETE } = refuseWrites();
