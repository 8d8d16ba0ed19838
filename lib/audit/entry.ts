import { z } from "zod";

export const ACTOR_TYPES = [
  "user",
  "api_key",
  "system",
  "database",
  "external",
  "unknown",
] as const;

/** Stands where an erasure took a name or a value. */
export const ERASED = "[erased]";

const text = z.string().nullable();

export const changeSchema = z.object({
  field: z.string().describe("A column, or a dotted path into a JSON column"),
  op: z.enum(["add", "update", "remove"]),
  old_value: z.json(),
  new_value: z.json(),
  omitted: z
    .enum(["secret", "bulky", "cut", "flattened", "erased", "as_text"])
    .optional()
    .describe("Why the values are not the whole of what was stored"),
  json_null: z
    .enum(["old", "new"])
    .optional()
    .describe("The side whose null is JSON's own null in a JSON column, and not an empty column"),
  old_label: z.string().optional().describe("The name of the record that old_value refers to"),
  new_label: z.string().optional().describe("The name of the record that new_value refers to"),
  old_ids: z.array(z.string()).optional().describe("The ids behind the names in old_value"),
  new_ids: z.array(z.string()).optional().describe("The ids behind the names in new_value"),
});

const parentSchema = z.object({
  resource_type: z.string(),
  resource_id: z.string(),
  resource_name: text,
});

export const entrySchema = z.object({
  id: z.uuid(),
  created_at: z.iso.datetime(),
  occurred_at: z.iso
    .datetime()
    .nullable()
    .describe("For an external event, when its sender says that it happened"),
  organization_id: z.string(),
  workspace_id: text,
  module: z.string(),
  resource_type: z.string(),
  resource_id: z.string(),
  resource_name: text,
  parents: z.array(parentSchema),
  action: z.string(),
  event: z.string(),
  operation: z
    .enum(["insert", "update", "delete", "link"])
    .nullable()
    .describe("What a trigger saw happen to the row; null for an event that changed no row"),
  summary: z.string(),
  actor_type: z.enum(ACTOR_TYPES),
  user_id: text,
  user_name: text,
  user_email: text,
  user_role: text,
  impersonator_id: text,
  impersonator_name: text,
  changes: z.array(changeSchema),
  reason: text,
  approval_status: text,
  metadata: z.object({
    ip: text,
    user_agent: text,
    request_id: text,
    session_id: text,
    country: text,
    region: text,
    city: text,
    database_role: z.string(),
    details: z.record(z.string(), z.json()).nullable(),
  }),
  retention_days: z.int().nullable(),
});

export type Entry = z.infer<typeof entrySchema>;
export type Change = z.infer<typeof changeSchema>;
export type Json = Change["old_value"];

/** A row of `trailbook_audit.entries`. */
export type EntryRow = Omit<
  Entry,
  "created_at" | "occurred_at" | "parents" | "event" | "summary" | "metadata"
> &
  Entry["metadata"] & {
    created_at: Date;
    occurred_at: Date | null;
    parents: Entry["parents"] | null;
  };
