import type { z } from "zod";
import { feedQuerySchema, searchQuerySchema } from "@/lib/access/feed-schemas";
import { logQuerySchema } from "@/lib/access/log-access";
import { cleanupQuerySchema } from "@/lib/access/retention-settings";
import { exportSchema } from "@/lib/audit/export/export-entries";
import { FORMATS } from "@/lib/audit/export/formats";
import { LIMITS } from "@/lib/audit/export/pdf/content";
import { tailSchema } from "@/lib/audit/integrity/tail-entries";
import { facetSchema } from "@/lib/audit/read/results/facet-counts";
import { listSchema } from "@/lib/audit/read/results/list-entries";
import { stateSchema } from "@/lib/audit/read/past-state/state-schema";
import { tenantSearchSchema } from "@/lib/audit/read/tenants";
import type { SchemaName } from "./schemas";

export const ERRORS = {
  400: "An unknown parameter or a malformed value; the message names it",
  401: "No valid key, viewer token or cookie",
  403: "A missing permission",
  404: "There is no such thing, or it is another tenant's",
  405: "The answer to a method that the route does not have",
  413: "Too large; the message says how to narrow it",
  429: "Too many at once, or in a minute; see Retry-After",
  500: "A fault on the server",
  503: "The database is not reachable, is too busy or took too long; see Retry-After",
};

export type ErrorStatus = keyof typeof ERRORS;

/** What any route that takes a key can answer. */
export const COMMON_ERRORS: ErrorStatus[] = [400, 401, 403, 404, 405, 413, 429, 500, 503];

export interface Route {
  id: string;
  /** Default: get. */
  method?: "get" | "post" | "delete";
  path: string;
  summary: string;
  description?: string;
  isPublic?: boolean;
  query?: z.ZodObject;
  body?: SchemaName;
  /** JSON of a schema, or a file of one of the media types. The status is 200 unless given. */
  returns?: { status?: number } & ({ json: SchemaName } | { files: string[] });
  /** Besides the common ones. */
  errors?: ErrorStatus[];
}

const PLAIN_TEXT = { files: ["text/plain; charset=utf-8"] };

export const ROUTES: Route[] = [
  {
    id: "listEntries",
    path: "/api/audit-logs",
    summary: "A page of entries, newest first",
    query: listSchema,
    returns: { json: "EntryPage" },
  },
  {
    id: "getEntry",
    path: "/api/audit-logs/{id}",
    summary: "One entry",
    returns: { json: "Entry" },
  },
  {
    id: "readFeed",
    path: "/api/audit-logs/feed",
    summary: "A page of the feed as @trailbook/react shows it, grouped by request",
    query: feedQuerySchema,
    returns: { json: "Feed" },
  },
  {
    id: "readSearch",
    path: "/api/audit-logs/search",
    summary: "The filter that a line of the search bar means, or its mistake",
    query: searchQuerySchema,
    returns: { json: "Search" },
  },
  {
    id: "exportEntries",
    path: "/api/audit-logs/export",
    summary: "Everything that matches, as a file",
    description: `Each line of JSON Lines is an Entry. A PDF holds up to ${LIMITS}.`,
    query: exportSchema,
    returns: { files: [...new Set(Object.values(FORMATS).map(({ contentType }) => contentType))] },
  },
  {
    id: "countFacet",
    path: "/api/audit-logs/facets",
    summary: "The values of one filter among the entries that match, commonest first",
    query: facetSchema,
    returns: { json: "Facets" },
  },
  {
    id: "getState",
    path: "/api/audit-logs/state",
    summary: "A record as it stood at an instant",
    query: stateSchema,
    returns: { json: "PastState" },
  },
  {
    id: "tailEntries",
    path: "/api/audit-logs/tail",
    summary: "Entries in sealed order, oldest first; a follower gets each exactly once",
    query: tailSchema,
    returns: { json: "TailPage" },
  },
  {
    id: "getCheckpoint",
    path: "/api/audit-logs/checkpoint",
    summary: "The latest signed checkpoint (C2SP tlog-checkpoint)",
    query: logQuerySchema,
    returns: PLAIN_TEXT,
  },
  {
    id: "getVerifierKey",
    path: "/api/audit-logs/key",
    summary: "The key that verifies checkpoints (C2SP signed-note)",
    query: logQuerySchema,
    returns: PLAIN_TEXT,
  },
  {
    id: "getProof",
    path: "/api/audit-logs/{id}/proof",
    summary: "That an entry is in the log (C2SP tlog-proof)",
    returns: PLAIN_TEXT,
  },
  {
    id: "findTenants",
    path: "/api/tenants",
    summary: "For operators: the tenants whose name or id holds `q`",
    query: tenantSearchSchema,
    returns: { json: "Tenants" },
  },
  {
    id: "createViewerToken",
    method: "post",
    path: "/api/viewer-tokens",
    summary: "For operators' keys: a token with which a customer's browser reads one tenant",
    description:
      "It goes in `Authorization: Bearer` on the routes under /api/audit-logs, except cleanup.",
    body: "ViewerTokenRequest",
    returns: { status: 201, json: "ViewerToken" },
  },
  {
    id: "listStreams",
    path: "/api/audit-logs/streams",
    summary: "For viewer tokens: the customer's own log streams",
    returns: { json: "Streams" },
  },
  {
    id: "createStream",
    method: "post",
    path: "/api/audit-logs/streams",
    summary: "For viewer tokens: a stream of what the tenant's tokens may see, from now on",
    body: "StreamRequest",
    returns: { status: 201, json: "Stream" },
  },
  {
    id: "deleteStream",
    method: "delete",
    path: "/api/audit-logs/streams/{id}",
    summary: "For viewer tokens: delete a stream",
    returns: { json: "Stream" },
  },
  {
    id: "testStream",
    method: "post",
    path: "/api/audit-logs/streams/{id}/test",
    summary: "For viewer tokens: send one test message",
    returns: { json: "Stream" },
  },
  {
    id: "resumeStream",
    method: "post",
    path: "/api/audit-logs/streams/{id}/resume",
    summary: "For viewer tokens: resume a stream that its receiver stopped",
    returns: { json: "Stream" },
  },
  {
    id: "rotateStream",
    method: "post",
    path: "/api/audit-logs/streams/{id}/rotate",
    summary: "For viewer tokens: a new signing secret; the old one signs too for 24 hours",
    returns: { json: "Stream" },
  },
  {
    id: "cleanUp",
    method: "post",
    path: "/api/audit-logs/cleanup",
    summary: "Purge the entries that are past the retention period",
    query: cleanupQuerySchema,
    body: "CleanupRequest",
    returns: { json: "Cleanup" },
  },
  {
    id: "sendEvents",
    method: "post",
    path: "/api/events",
    summary: "Record events from another service, all or nothing",
    body: "EventsRequest",
    returns: { status: 201, json: "EventIds" },
  },
  {
    id: "getHealth",
    path: "/api/health",
    summary: "Whether Trailbook can serve",
    isPublic: true,
    returns: { json: "Health" },
    errors: [405, 503],
  },
  {
    id: "getOpenApi",
    path: "/api/openapi.json",
    summary: "This document",
    isPublic: true,
    returns: { json: "OpenApi" },
    errors: [405],
  },
  {
    id: "unknownRoute",
    path: "/api/{unknown}",
    summary: "Any other address is a 404 in JSON",
    isPublic: true,
    errors: [404],
  },
];
