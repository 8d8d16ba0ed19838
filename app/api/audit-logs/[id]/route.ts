import { z } from "zod";
import { apiRoute, refuseWrites } from "@/lib/access/api-route";
import { readEntry } from "@/lib/access/read-entry";
import { parseParameters } from "@/lib/audit/read/filter/parameters";

export const GET = apiRoute<{ id: string }>(async ({ viewer, params, query }) => {
  parseParameters(z.object({}), query);
  return Response.json(await readEntry(viewer, params.id));
});

export const { POST, PUT, PATCH, DELETE } = refuseWrites();
