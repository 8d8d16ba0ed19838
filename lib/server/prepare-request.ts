import { randomUUID } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { encodeRequestDetails, PATH_HEADER, REQUEST_HEADER } from "../access/request-details";
import { findClient } from "./client-address";
import { allowOrigin, isEmbeddedPage } from "./embedding";
import { findPlace, type PlaceSources } from "./place";
import { contentSecurityPolicy, securityHeaders } from "./security-headers";

export interface ServerOptions extends PlaceSources {
  trustedProxies: string[];
  isDev: boolean;
  embedOrigins?: string[];
}

function firstValue(header: string | string[] | undefined): string | undefined {
  return header?.toString().split(",")[0]?.trim();
}

/**
 * Settles where a request came from before Next sees it. Next fills in X-Forwarded-For only when
 * the client sent none, so a route could not tell a forged address from a real one. Returns its id.
 */
export function prepareRequest(
  request: IncomingMessage,
  response: ServerResponse,
  { trustedProxies, isDev, embedOrigins = [], ...placeSources }: ServerOptions,
): string {
  const { headers } = request;
  const forwardedFor = headers["x-forwarded-for"]?.toString();
  const client = findClient(request.socket.remoteAddress, forwardedFor, trustedProxies);
  const { ip, isProxied } = client;
  const isHttps = isProxied && firstValue(headers["x-forwarded-proto"]) === "https";
  const id = randomUUID();
  const framers = isEmbeddedPage(request) ? embedOrigins : [];
  const policy = contentSecurityPolicy(isDev, framers);

  headers["x-forwarded-for"] = ip;
  headers["x-forwarded-proto"] = isHttps ? "https" : "http";
  headers["x-forwarded-host"] =
    (isProxied && firstValue(headers["x-forwarded-host"])) || headers.host;
  headers[REQUEST_HEADER] = encodeRequestDetails({
    id,
    ip,
    userAgent: headers["user-agent"],
    ...findPlace(client, headers, placeSources),
  });
  headers[PATH_HEADER] = request.url;
  // Next reads the nonce from here and puts it on its scripts.
  headers["content-security-policy"] = policy;

  response.setHeader("X-Request-Id", id);
  response.setHeader("Content-Security-Policy", policy);
  if (request.url?.startsWith("/api/")) response.setHeader("Cache-Control", "no-store");
  for (const [name, value] of Object.entries(securityHeaders(isHttps))) {
    response.setHeader(name, value);
  }
  // This older header cannot list origins.
  if (framers.length > 0) response.removeHeader("X-Frame-Options");
  if (isEmbeddedPage(request)) response.setHeader("Referrer-Policy", "no-referrer");
  allowOrigin(request, response, embedOrigins);
  return id;
}
