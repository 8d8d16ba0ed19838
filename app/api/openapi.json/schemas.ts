import { z } from "zod";
import { tokenRequestSchema, tokenResponseSchema } from "@/lib/access/viewer-tokens/create-token";
import { newStreamSchema, streamSchema } from "@/lib/admin/customer-streams";
import { feedSchema, searchSchema } from "@/lib/access/feed-schemas";
import { changeSchema, entrySchema } from "@/lib/audit/entry";
import {
  eventsRequestSchema,
  eventsResponseSchema,
} from "@/lib/audit/capture/events/events-schema";
import { tailPageSchema } from "@/lib/audit/integrity/tail-entries";
import { facetCountsSchema } from "@/lib/audit/read/results/facet-counts";
import { cleanupRequestSchema, cleanupSchema } from "@/lib/audit/retention/clean-up";
import { foundTenantsSchema } from "@/lib/audit/read/tenants";
import { pastStateSchema } from "@/lib/audit/read/past-state/state-schema";

/** The bodies of requests and responses, under the names that the document gives them. */
export const SCHEMAS = {
  Entry: entrySchema,
  Change: changeSchema,
  EntryPage: z.object({
    audit_logs: z.array(entrySchema),
    total: z.int().min(0),
    total_is_exact: z.boolean().describe("False when more entries match than were counted"),
    page: z.int().min(1).nullable().describe("Null when a cursor was given"),
    limit: z.int().min(1),
    total_pages: z.int().min(0),
    next_cursor: z.string().nullable().describe("Null on the last page"),
    retention_days: z.int().nullable(),
  }),
  Feed: feedSchema,
  Search: searchSchema,
  Facets: facetCountsSchema,
  PastState: pastStateSchema,
  Tenants: foundTenantsSchema,
  TailPage: tailPageSchema,
  CleanupRequest: cleanupRequestSchema,
  Cleanup: cleanupSchema.extend({
    was_cut_short: z
      .literal(true)
      .optional()
      .describe("It ran out of time, and more may be left to delete"),
  }),
  EventsRequest: eventsRequestSchema,
  EventIds: eventsResponseSchema,
  ViewerTokenRequest: tokenRequestSchema,
  ViewerToken: tokenResponseSchema,
  StreamRequest: newStreamSchema,
  Stream: streamSchema,
  Streams: z.object({ streams: z.array(streamSchema) }),
  Health: z.object({ status: z.literal("ok") }),
  OpenApi: z.looseObject({ openapi: z.string() }),
  Error: z.object({ error: z.string().describe("What is wrong and how to mend it") }),
};

export type SchemaName = keyof typeof SCHEMAS;
