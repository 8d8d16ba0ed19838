import { apiRoute, refuseAllButPost } from "@/lib/access/api-route";
import { readJson } from "@/lib/access/read-json";
import { toMakeTokens } from "@/lib/access/route-checks";
import { createViewerToken, tokenRequestSchema } from "@/lib/access/viewer-tokens/create-token";

const MAX_BODY_BYTES = 64_000;

/** lib/server has settled the forwarded headers. */
function originOf({ headers, url }: Request): string {
  const host = headers.get("x-forwarded-host");
  return host ? `${headers.get("x-forwarded-proto")}://${host}` : new URL(url).origin;
}

export const POST = apiRoute({ permission: toMakeTokens }, async ({ request, viewer }, keyId) => {
  const asked = await readJson(request, tokenRequestSchema, MAX_BODY_BYTES);
  const maker = { operator: viewer, keyId, origin: originOf(request) };
  return Response.json(await createViewerToken(maker, asked), { status: 201 });
});

export const { GET, PUT, PATCH, DELETE } = refuseAllButPost();
