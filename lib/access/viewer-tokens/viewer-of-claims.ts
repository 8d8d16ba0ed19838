import { acrossOrganizations, type RequestDetails } from "../../../packages/prisma/src/context";
import { db } from "../../db/runtime";
import { overseesTenants } from "../log-access";
import { Refusal } from "../refusal";
import { loadViewer, type Viewer } from "../viewer";
import type { Claims } from "./token-format";

/** Whether the key that made a token could still make it. */
async function keyStands({ keyId, keyPrefix }: Claims): Promise<boolean> {
  const key = await acrossOrganizations(() => db.apiKey.findUnique({ where: { id: keyId } }));
  if (key?.status !== "active" || key.prefix !== keyPrefix) return false;
  if (key.expiresAt && key.expiresAt <= new Date()) return false;
  const user = await loadViewer(key.userId, {});
  return user !== undefined && overseesTenants({ ...user, keyScopes: key.scopes });
}

/** An application's customer. They have no role or permission, only what the token says. */
export async function viewerOfClaims(claims: Claims, request: RequestDetails): Promise<Viewer> {
  if (!(await keyStands(claims)))
    throw new Refusal("The key that made this viewer token is no longer valid.", 401);
  const { tenant, viewer, keyId } = claims;
  return {
    token: claims,
    userId: viewer.id,
    actor: {
      type: "user",
      organizationId: tenant.id,
      ...viewer,
      details: { viewer_token: claims.id, made_by_key: keyId },
    },
    request,
    roles: [],
    permissions: new Set(),
    teamIds: [],
    superAdminOf: [],
    isOperator: false,
    organizations: [tenant],
  };
}
