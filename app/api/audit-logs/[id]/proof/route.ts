import { apiRoute, refuseWrites, textResponse } from "@/lib/access/api-route";
import { toReadEntry } from "@/lib/access/route-checks";
import { proveEntry } from "@/lib/audit/integrity/prove-entry";
import { runtime } from "@/lib/db/runtime";

export const GET = apiRoute({ permission: toReadEntry }, async (_, entry) =>
  textResponse(await proveEntry(runtime().pool, entry)),
);

export const { POST, PUT, PATCH, DELETE } = refuseWrites();
