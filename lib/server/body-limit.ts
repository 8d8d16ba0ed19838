import type { IncomingMessage } from "node:http";
import { presentedKey } from "../access/presented-key";

/** The bytes that a POST may carry, by its exact path, for the routes that need more than the default. */
export type BodyLimits = Readonly<Record<string, number>>;

export const DEFAULT_BODY_BYTES = 64_000;
/** Holds the largest valid form: 200 steps of 1,000 escaped characters, and 10,000 chosen ids. */
export const ACTION_BODY_BYTES = 2_000_000;

const SESSION_COOKIE = /(^|;\s*)(__Secure-)?next-auth\.session-token=/;
const FIRST_SEGMENT_OF_PAGE = /^\/($|(?!(api|metrics|_next)(\/|$))[\w-]+(\/|$))/i;

/** Next resolves dot segments and backslashes, so a path that has any could lead to another route. */
function isPagePath(path: string): boolean {
  return FIRST_SEGMENT_OF_PAGE.test(path) && new URL(path, "http://localhost").pathname === path;
}

/**
 * How many bytes a request's body may have. Only a path spelled in the usual way gets a larger limit,
 * and only with a key or a session cookie. Whether those are valid is for the route to find out.
 */
export function bodyLimitOf(
  { method, url = "", headers }: Pick<IncomingMessage, "method" | "url" | "headers">,
  limits: BodyLimits,
): number {
  if (method !== "POST") return DEFAULT_BODY_BYTES;
  const [path = ""] = url.split("?");
  const hasSession = SESSION_COOKIE.test(headers.cookie ?? "");
  const hasKey = Boolean(presentedKey((name) => headers[name]?.toString()));
  const ofRoute = Object.hasOwn(limits, path) ? limits[path] : undefined;
  if (ofRoute && (hasSession || hasKey)) return ofRoute;
  if (hasSession && headers["next-action"] && isPagePath(path)) return ACTION_BODY_BYTES;
  return DEFAULT_BODY_BYTES;
}
