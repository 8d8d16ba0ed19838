// The two things that the pages of TRAILBOOK_EMBED_ORIGINS may do and no others may: call the routes
// that take a viewer token, and frame the page that shows one.

import type { IncomingMessage, ServerResponse } from "node:http";

const TOKEN_ROUTES = /^\/api\/audit-logs(?!\/cleanup)(\/[\w-]+)*(\?|$)/;
const EMBEDDED_PAGE = /^\/embed(\?|$)/;

export function isEmbeddedPage({ url = "" }: IncomingMessage): boolean {
  return EMBEDDED_PAGE.test(url);
}

/** Credentials are never allowed, so a browser shows such a page no answer that a cookie earned. */
export function allowOrigin(
  { url = "", headers: { origin }, method }: IncomingMessage,
  response: ServerResponse,
  embedOrigins: string[],
): void {
  if (!TOKEN_ROUTES.test(url)) return;
  response.setHeader("Vary", "Origin");
  if (!origin || !embedOrigins.includes(origin)) return;
  response.setHeader("Access-Control-Allow-Origin", origin);
  response.setHeader(
    "Access-Control-Expose-Headers",
    "Content-Disposition, Retry-After, X-Request-Id",
  );
  if (method !== "OPTIONS") return;
  response.setHeader("Access-Control-Allow-Methods", "GET, POST, DELETE");
  response.setHeader("Access-Control-Allow-Headers", "Authorization, Content-Type");
  response.setHeader("Access-Control-Max-Age", "7200");
}

export function isPreflight({ url = "", method, headers }: IncomingMessage): boolean {
  return (
    method === "OPTIONS" && "access-control-request-method" in headers && TOKEN_ROUTES.test(url)
  );
}
