import { QueryError } from "../audit/shared/query-error";
import { viewerOfKey } from "./api-keys";
import { currentViewer } from "./current-viewer";
import type { Permission } from "./permissions";
import { presentedKey } from "./presented-key";
import { Refusal } from "./refusal";
import { reportFailure } from "./report-failure";
import { requestDetails } from "./request-details";
import type { RouteCall, RouteCheck } from "./route-checks";
import { actAs, demand, type Viewer } from "./viewer";
import { TOKEN_PREFIX } from "./viewer-tokens/token-format";
import { withToken } from "./viewer-tokens/with-token";

interface RouteOptions<Params, Granted> {
  permission: Permission | RouteCheck<Params, Granted>;
}

const HEADERS_BY_STATUS: Record<number, HeadersInit> = {
  401: { "WWW-Authenticate": "Bearer" },
  429: { "Retry-After": "15" },
};

export function errorResponse(error: string, status: number, headers?: HeadersInit): Response {
  return Response.json({ error }, { status, headers });
}

export function unavailableResponse(error: string): Response {
  return errorResponse(error, 503, { "Retry-After": "5" });
}

export function textResponse(text: string): Response {
  return new Response(text, { headers: { "Content-Type": "text/plain; charset=utf-8" } });
}

async function authenticate({ headers }: Request, key: string | undefined): Promise<Viewer> {
  if (key !== undefined) {
    const viewer = await viewerOfKey(key, requestDetails(headers));
    if (!viewer) throw new Refusal("This API key is not valid. Create a new one.", 401);
    return viewer;
  }
  const viewer = await currentViewer();
  if (!viewer)
    throw new Refusal("Send an API key as `Authorization: Bearer KEY`, or sign in.", 401);
  // A link on another site would carry the cookie, and put an export in the user's name.
  if (["cross-site", "same-site"].includes(headers.get("sec-fetch-site") ?? "")) {
    throw new Refusal(
      "Another site may not call this with your cookie. Open it from Trailbook.",
      403,
    );
  }
  return viewer;
}

/**
 * Every API route goes through here, so none can leave out the caller or the permission. The handler
 * runs only once the permission is checked, and is given what a `RouteCheck` granted.
 */
export function apiRoute<Params, Granted = undefined>(
  { permission }: RouteOptions<Params, Granted>,
  handler: (call: RouteCall<Params>, granted: Granted) => Promise<Response>,
): (request: Request, context: { params: Promise<Params> }) => Promise<Response> {
  return async (request, context) => {
    async function answer(viewer: Viewer): Promise<Response> {
      const params = await context.params;
      const query = new URL(request.url).searchParams;
      const call = { request, viewer, params, query };
      return actAs(viewer, async () => {
        if (typeof permission !== "string") return handler(call, await permission.run(call));
        demand(viewer, permission);
        return handler(call, undefined as Granted);
      });
    }

    try {
      const key = presentedKey((name) => request.headers.get(name));
      if (!key?.startsWith(TOKEN_PREFIX)) return await answer(await authenticate(request, key));
      const right = typeof permission === "string" ? undefined : permission.tokenRight;
      return await withToken(
        { token: key, right, request: requestDetails(request.headers) },
        answer,
      );
    } catch (error) {
      if (error instanceof Refusal || error instanceof QueryError) {
        if (error.status === 503) return unavailableResponse(error.message);
        return errorResponse(error.message, error.status, HEADERS_BY_STATUS[error.status]);
      }
      const trouble = reportFailure(error);
      if (trouble) return unavailableResponse(trouble);
      return errorResponse("Something went wrong on our side. Try again shortly.", 500);
    }
  };
}

/** The handlers for the methods that a read-only route refuses, whoever asks. */
export function refuseWrites(): Record<"POST" | "PUT" | "PATCH" | "DELETE", () => Response> {
  const refuse = (): Response =>
    errorResponse("Only GET is allowed here; the trail cannot be edited.", 405, { Allow: "GET" });
  return { POST: refuse, PUT: refuse, PATCH: refuse, DELETE: refuse };
}

type Refusals = Record<"GET" | "POST" | "PUT" | "PATCH" | "DELETE", () => Response>;

export function refuseAllBut(allowed: string): Refusals {
  const refuse = (): Response =>
    errorResponse(`Only ${allowed} is allowed here.`, 405, { Allow: allowed });
  return { GET: refuse, POST: refuse, PUT: refuse, PATCH: refuse, DELETE: refuse };
}

export const refuseAllButPost = (): Omit<Refusals, "POST"> => refuseAllBut("POST");
