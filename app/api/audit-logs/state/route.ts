import { apiRoute, refuseWrites } from "@/lib/access/api-route";
import { toReadTrail } from "@/lib/access/route-checks";
import { stateAt, stateSchema } from "@/lib/audit/read/past-state/state-at";

export const GET = apiRoute(
  { permission: toReadTrail(stateSchema) },
  async (_, { reader, asked }) => Response.json(await stateAt(reader, asked)),
);

export const { POST, PUT, PATCH, DELETE } = refuseWrites();
