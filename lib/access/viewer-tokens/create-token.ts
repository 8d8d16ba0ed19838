import { randomUUID } from "node:crypto";
import { z } from "zod";
import { findTenant } from "../../audit/read/tenants";
import { db, runtime } from "../../db/runtime";
import { Refusal } from "../refusal";
import type { Viewer } from "../viewer";
import { signToken, TOKEN_RIGHTS } from "./token-format";

const DEFAULT_SECONDS = 900;
const MAX_SECONDS = 86_400;
const MAX_TYPES = 100;
/** Proxies commonly refuse a header of more than 8 kB. */
const MAX_TOKEN_LENGTH = 7000;

const text = z
  .string("must be text")
  .min(1, "is empty")
  .max(500, "is longer than 500 characters")
  .refine((value) => value.isWellFormed() && !value.includes("\0"), {
    error: "holds a NUL or half a surrogate pair",
  });
const id = z.union([text, z.int()], "must be text of 1 to 500 characters, or a whole number");
const seconds = `must be a whole number of seconds from 1 to ${MAX_SECONDS}`;

export const tokenRequestSchema = z.strictObject({
  organization_id: id.describe("One tenant"),
  viewer: z
    .strictObject({ id, name: text, email: text.nullish() }, "must be {id, name, email}")
    .describe("Who reads. Exports and streams are recorded in their name."),
  resource_type: z
    .union([text, z.array(text)], "must be a type, or a list of types")
    .refine((types) => [types].flat().length > 0, "is empty")
    .refine((types) => [types].flat().length <= MAX_TYPES, `has more than ${MAX_TYPES} types`)
    .optional()
    .describe("Only these types. With resource_id, that record's type."),
  resource_id: id.optional().describe("Only this record's history"),
  user_id: id.optional().describe("Only what this actor did"),
  can: z
    .array(z.enum(TOKEN_RIGHTS, "must be read, export or streams"), "must be a list")
    .min(1, "is empty")
    .optional()
    .describe("Default: read and export"),
  expires_in: z
    .int(seconds)
    .min(1, seconds)
    .refine((value) => value <= MAX_SECONDS, seconds)
    .optional()
    .describe(`Seconds, at most ${MAX_SECONDS}. Default: ${DEFAULT_SECONDS}`),
});

export const tokenResponseSchema = z.object({
  token: z.string(),
  expires_at: z.iso.datetime(),
  url: z.string().describe("The same view as a page of its own"),
});

/** `operator` came with the API key `keyId`. `origin` is where Trailbook was reached. */
export async function createViewerToken(
  { operator, keyId, origin }: { operator: Viewer; keyId: string; origin: string },
  asked: z.output<typeof tokenRequestSchema>,
): Promise<z.output<typeof tokenResponseSchema>> {
  const { can = ["read", "export"], viewer, expires_in: lifetime = DEFAULT_SECONDS } = asked;
  const organizationId = String(asked.organization_id);
  if ([operator.actor.organizationId, "all", "unassigned"].includes(organizationId))
    throw new Refusal("organization_id: must be one tenant, and not the operators' organization.");
  const narrowing = {
    types: asked.resource_type === undefined ? undefined : [asked.resource_type].flat(),
    recordId: asked.resource_id?.toString(),
    actorId: asked.user_id?.toString(),
  };
  if (can.includes("streams") && Object.values(narrowing).some(Boolean))
    throw new Refusal("can: a stream sends all that a tenant may see, so it cannot be narrowed.");
  const tenant = await findTenant(runtime().pool, organizationId);
  if (!tenant) throw new Refusal(`organization_id: there is no tenant "${organizationId}".`, 404);

  const key = await db.apiKey.findUniqueOrThrow({ where: { id: keyId } });
  const expiresAt = Math.min(Date.now() + lifetime * 1000, Number(key.expiresAt ?? Infinity));
  const token = signToken({
    id: randomUUID(),
    keyId,
    keyPrefix: key.prefix,
    tenant: { id: tenant.id, name: tenant.name },
    viewer: { id: String(viewer.id), name: viewer.name, email: viewer.email ?? undefined },
    can: [...new Set(can)],
    expiresAt,
    ...narrowing,
  });
  if (token.length > MAX_TOKEN_LENGTH)
    throw new Refusal(
      `The token would be longer than ${MAX_TOKEN_LENGTH} characters. Name fewer types.`,
    );
  // Browsers send a fragment to no server, neither in the request nor as a referrer.
  return { token, expires_at: new Date(expiresAt).toISOString(), url: `${origin}/embed#${token}` };
}
