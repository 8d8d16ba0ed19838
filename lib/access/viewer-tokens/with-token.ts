import type { RequestDetails } from "../../../packages/prisma/src/context";
import { Refusal } from "../refusal";
import type { Viewer } from "../viewer";
import { readToken, type TokenRight } from "./token-format";
import { countRequest, inTurn } from "./token-limits";
import { viewerOfClaims } from "./viewer-of-claims";

/** Runs `work` for the token's viewer, within the limits. A route that names no right takes no token. */
export async function withToken<Result>(
  { token, right, request }: { token: string; right?: TokenRight; request: RequestDetails },
  work: (viewer: Viewer) => Promise<Result>,
): Promise<Result> {
  const claims = readToken(token);
  if (!claims) throw new Refusal("This viewer token is not valid. Ask for a new one.", 401);
  if (claims.expiresAt <= Date.now())
    throw new Refusal("This viewer token has expired. Ask for a new one.", 401);
  return inTurn(claims.tenant.id, async () => {
    await countRequest(claims, right);
    const viewer = await viewerOfClaims(claims, request);
    if (!right) throw new Refusal("A viewer token only reads its tenant's audit log.", 403);
    if (!claims.can.includes(right))
      throw new Refusal(`This viewer token was made without the ${right} right.`, 403);
    return work(viewer);
  });
}
