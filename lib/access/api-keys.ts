import { acrossOrganizations, type RequestDetails } from "../../packages/prisma/src/context";
import { db } from "../db/runtime";
import { KEY_SCOPES } from "./permissions";
import { Refusal } from "./refusal";
import { hashToken, newToken } from "./tokens";
import { recordRefusal } from "./trail-reader";
import { loadViewer, type Viewer } from "./viewer";

const PREFIX_LENGTH = 10;

/** A new key, and the little that is stored of it. */
export function generateKey(): { key: string; stored: { prefix: string; keyHash: string } } {
  const key = `tb_${newToken()}`;
  return { key, stored: { prefix: key.slice(0, PREFIX_LENGTH), keyHash: hashToken(key) } };
}

/** Makes a key that is not narrowed, and returns it; it cannot be shown again. */
export async function createApiKey(
  user: { id: string; organizationId: string },
  name: string,
): Promise<string> {
  const { key, stored } = generateKey();
  const { id: userId, organizationId } = user;
  await db.apiKey.create({
    data: { ...stored, organizationId, userId, name, scopes: Object.keys(KEY_SCOPES) },
  });
  return key;
}

/** Undefined for a key that is unknown or whose user is disabled. One that has ended is refused. */
export async function viewerOfKey(
  key: string,
  request: RequestDetails,
): Promise<Viewer | undefined> {
  const apiKey = await acrossOrganizations(() =>
    db.apiKey.findUnique({ where: { keyHash: hashToken(key) } }),
  );
  const user = apiKey && (await loadViewer(apiKey.userId, request));
  if (!user) return undefined;
  const details = { key_id: apiKey.id, key_name: apiKey.name };
  const viewer: Viewer = {
    ...user,
    keyScopes: apiKey.scopes,
    actor: { ...user.actor, type: "api_key", details },
  };
  const hasLapsed = apiKey.expiresAt !== null && apiKey.expiresAt <= new Date();
  const status = apiKey.status === "active" && hasLapsed ? "expired" : apiKey.status;
  if (status === "active") return viewer;
  await recordRefusal(viewer, `The key is ${status}`);
  throw new Refusal(`This API key is ${status}. Create a new one under Access → API keys.`, 401);
}
