import { apiRoute, refuseWrites, textResponse } from "@/lib/access/api-route";
import { toReadLog } from "@/lib/access/route-checks";
import { readLog } from "@/lib/audit/integrity/log-head";
import { runtime } from "@/lib/db/runtime";

export const GET = apiRoute({ permission: toReadLog }, async (_, organizationId) => {
  const { pool, vault } = runtime();
  const [signer, { epoch }] = await Promise.all([vault.signer(), readLog(pool, organizationId)]);
  return textResponse(`${signer.verifierKey(signer.origin(organizationId, epoch))}\n`);
});

export const { POST, PUT, PATCH, DELETE } = refuseWrites();
