// Next's routes are files, so an extension's are served from here.

import { errorResponse } from "@/lib/access/api-route";
import { activeExtensions } from "@/lib/admin/active-extensions";

async function handle(
  request: Request,
  context: RouteContext<"/api/[...unknown]">,
): Promise<Response> {
  const { pathname } = new URL(request.url);
  const route = activeExtensions()
    .flatMap(({ routes }) => routes)
    .find(({ path }) => path === pathname);
  if (!route) return errorResponse("There is no such route. The trail is at /api/audit-logs.", 404);
  const allowed = route.method.toUpperCase();
  // HEAD is refused too: running GET for it would record an export that nobody received.
  if (request.method !== allowed)
    return errorResponse(`Only ${allowed} is allowed here.`, 405, { Allow: allowed });
  return (await route.load())(request, context);
}

export { handle as DELETE, handle as GET, handle as PATCH, handle as POST, handle as PUT };
