import { apiRoute, refuseWrites, textResponse } from "@/lib/access/api-route";
import { Refusal } from "@/lib/access/refusal";
import { toReadLog } from "@/lib/access/route-checks";
import { readLog } from "@/lib/audit/integrity/log-head";
import { runtime } from "@/lib/db/runtime";

export const GET = apiRoute({ permission: toReadLog }, async (_, organizationId) => {
  const { checkpoint } = await readLog(runtime().pool, organizationId);
  if (!checkpoint) throw new Refusal("Nothing is sealed yet. Try again in two seconds.", 404);
  return textResponse(checkpoint);
});

export const { POST, PUT, PATCH, DELETE } = refuseWrites();
