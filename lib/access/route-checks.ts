import { z } from "zod";
import type { Entry } from "../audit/entry";
import { parseParameters } from "../audit/read/filter/parameters";
import type { Reader } from "../audit/read/filter/reader";
import { tenantSearchSchema } from "../audit/read/tenants";
import { organizationOfLog, overseesTenants } from "./log-access";
import { readEntry } from "./read-entry";
import { Refusal } from "./refusal";
import { trailReader } from "./trail-reader";
import { demand, type Viewer } from "./viewer";
import type { TokenRight } from "./viewer-tokens/token-format";

export interface RouteCall<Params> {
  request: Request;
  viewer: Viewer;
  params: Params;
  query: URLSearchParams;
}

/**
 * A route's permission, where a name alone cannot state it. It refuses the call, or returns what the
 * caller was granted. Only the type is exported, so a route cannot make up a check of its own.
 */
class RouteCheck<Params, Granted> {
  constructor(
    private readonly check: (call: RouteCall<Params>) => Promise<Granted>,
    /** What a viewer token needs. Without it, tokens are refused. */
    readonly tokenRight?: TokenRight,
  ) {}

  run(call: RouteCall<Params>): Promise<Granted> {
    return this.check(call);
  }
}

export type { RouteCheck };

type TrailQuery = z.ZodObject & z.ZodType<{ resource_id?: string | string[] }>;

/**
 * Needs audit_logs:read, or to be named on a record that the query asks for. A refusal is recorded.
 * Grants the parsed query, and a reader confined to what the caller may see.
 */
export function toReadTrail<Schema extends TrailQuery>(
  schema: Schema,
  tokenRight: TokenRight = "read",
): RouteCheck<unknown, { asked: z.output<Schema>; reader: Reader }> {
  return new RouteCheck(async ({ viewer, query }) => {
    const asked = parseParameters(schema, query) as z.output<Schema>;
    const ids = asked.resource_id;
    const reader = await trailReader(viewer, {
      resource_id: typeof ids === "string" ? [ids] : ids,
    });
    return { asked, reader };
  }, tokenRight);
}

/** As `toReadTrail`, for the entry whose id is in the path. Grants that entry. */
export const toReadEntry = new RouteCheck<{ id: string }, Entry>(({ viewer, params, query }) => {
  parseParameters(z.object({}), query);
  return readEntry(viewer, params.id);
}, "read");

/** Needs audit_logs:read, and a refusal is recorded. Grants the id of the organization asked for. */
export const toReadLog = new RouteCheck<unknown, string>(
  ({ viewer, query }) => organizationOfLog(viewer, query),
  "read",
);

/** Needs an operator with audit_logs:read. Grants the parsed query. */
export const toListTenants = new RouteCheck<unknown, { q?: string }>(async ({ viewer, query }) => {
  demand(viewer, "audit_logs:read");
  if (!overseesTenants(viewer)) throw new Refusal("Only an operator may list the tenants.", 403);
  return parseParameters(tenantSearchSchema, query);
});

/** Needs an operator's API key, with which the tokens end. Grants the key's id. */
export const toMakeTokens = new RouteCheck<unknown, string>(async ({ viewer }) => {
  const keyId = viewer.actor.details?.key_id;
  demand(viewer, "audit_logs:read");
  if (!keyId || !overseesTenants(viewer))
    throw new Refusal("Viewer tokens are made with an operator's API key.", 403);
  return String(keyId);
});

/** Needs a viewer token with the `streams` right. */
export const toSetUpStreams = new RouteCheck<unknown, undefined>(async ({ viewer, query }) => {
  parseParameters(z.object({}), query);
  if (!viewer.token)
    throw new Refusal(
      "This is for viewer tokens. Your own streams are under Audit trail → Log Streams.",
      403,
    );
  return undefined;
}, "streams");

/** Needs events:send, and an API key, since each entry names the key that sent it. Grants the key's id. */
export const toSendEvents = new RouteCheck<unknown, string>(async ({ viewer }) => {
  const keyId = viewer.actor.details?.key_id;
  if (!keyId) throw new Refusal("Events are sent with an API key that may send events.", 403);
  demand(viewer, "events:send");
  return String(keyId);
});
