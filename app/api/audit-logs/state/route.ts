import { apiRoute, refuseWrites } from "@/lib/access/api-route";
import { toReadTrail } from "@/lib/access/route-checks";
import { stateAt } from "@/lib/audit/read/past-state/state-at";
import { stateSchema } from "@/lib/audit/read/past-state/state-schema";

export const GET = apiRoute(
  { permission: toReadTrail(stateSchema) },
  async (_, { reader, asked }) => Response.json(await stateAt(reader, asked)),
);

export const { POST, PUT, PATCH, DELETE } = refuseWrites();
