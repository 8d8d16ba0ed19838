import { apiRoute, refuseWrites } from "@/lib/access/api-route";
import { toReadTrail } from "@/lib/access/route-checks";
import { tailEntries, tailSchema } from "@/lib/audit/integrity/tail-entries";

export const GET = apiRoute({ permission: toReadTrail(tailSchema) }, async (_, { reader, asked }) =>
  Response.json(await tailEntries(reader, asked)),
);

export const { POST, PUT, PATCH, DELETE } = refuseWrites();
