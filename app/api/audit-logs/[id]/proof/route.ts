import { z } from "zod";
import { apiRoute, refuseWrites, textResponse } from "@/lib/access/api-route";
import { readEntry } from "@/lib/access/read-entry";
import { proveEntry } from "@/lib/audit/integrity/prove-entry";
import { parseParameters } from "@/lib/audit/read/filter/parameters";
import { runtime } from "@/lib/db/runtime";

export const GET = apiRoute<{ id: string }>(async ({ viewer, params, query }) => {
  parseParameters(z.object({}), query);
  return textResponse(await proveEntry(runtime().pool, await readEntry(viewer, params.id)));
});

export const { POST, PUT, PATCH, DELETE } = refuseWrites();
