// The bodies of Trailbook's HTTP API, under the names that the API gives their fields.

import type { Json } from "./json";

export interface Change {
  /** A column, or a dotted path into a JSON column. */
  field: string;
  op: "add" | "update" | "remove";
  old_value: Json;
  new_value: Json;
  /** Why the values are not the whole of what was stored. */
  omitted?: "secret" | "bulky" | "cut" | "flattened" | "erased" | "as_text";
  json_null?: "old" | "new";
  old_label?: string;
  new_label?: string;
  old_ids?: string[];
  new_ids?: string[];
}

export interface Entry {
  id: string;
  created_at: string;
  occurred_at: string | null;
  organization_id: string;
  workspace_id: string | null;
  module: string;
  resource_type: string;
  resource_id: string;
  resource_name: string | null;
  parents: { resource_type: string; resource_id: string; resource_name: string | null }[];
  action: string;
  event: string;
  operation: "insert" | "update" | "delete" | "link" | null;
  summary: string;
  actor_type: "user" | "api_key" | "system" | "database" | "external" | "unknown";
  user_id: string | null;
  user_name: string | null;
  user_email: string | null;
  user_role: string | null;
  impersonator_id: string | null;
  impersonator_name: string | null;
  changes: Change[];
  reason: string | null;
  approval_status: string | null;
  metadata: {
    ip: string | null;
    user_agent: string | null;
    request_id: string | null;
    session_id: string | null;
    country: string | null;
    region: string | null;
    city: string | null;
    database_role: string;
    details: Record<string, Json> | null;
  };
  retention_days: number | null;
}

export type Id = string | number | bigint;

type Criterion =
  | "workspace_id"
  | "module"
  | "resource_type"
  | "resource_id"
  | "action"
  | "event"
  | "actor_type"
  | "actor"
  | "user_id"
  | "email"
  | "field"
  | "request_id"
  | "ip"
  | "country"
  | "q";

/** Filters combine with "and", and a list means "any of". */
export type Filter = {
  [Name in "organization_id" | Criterion | `not_${Criterion}`]?: Id | Id[];
} & {
  source?: "application" | "trailbook";
  /** A span such as `12h` or `7d`. */
  last?: string;
  from?: string | Date;
  to?: string | Date;
  tz?: string;
};

export type PageQuery = Filter & { limit?: number; cursor?: string };

export interface EntryPage {
  audit_logs: Entry[];
  total: number;
  total_is_exact: boolean;
  page: number | null;
  limit: number;
  total_pages: number;
  /** Null on the last page. */
  next_cursor: string | null;
  retention_days: number | null;
}

export interface TailPage {
  audit_logs: Entry[];
  /** Keep it, to go on from here after a restart. */
  next_cursor: string;
  has_more: boolean;
}

export interface ExternalEvent {
  action: string;
  resource_type: string;
  resource_id: Id;
  resource_name?: string | null;
  user_id?: Id | null;
  user_name?: string | null;
  user_email?: string | null;
  changes?: { field: string; op?: Change["op"]; old_value?: unknown; new_value?: unknown }[];
  metadata?: Record<string, unknown>;
  occurred_at?: string | Date;
  /** An event whose key was seen before is not recorded again. Default: a random one. */
  idempotency_key?: string;
}

export interface ViewerTokenOptions {
  organizationId: Id;
  /** Who reads. Exports are recorded in their name, which is by default their email or id. */
  viewer: { id: Id; name?: string | null; email?: string | null };
  resourceType?: string | string[];
  resourceId?: Id;
  userId?: Id;
  /** Default: read and export. */
  can?: ("read" | "export" | "streams")[];
  /** In seconds. Default: 900. */
  expiresIn?: number;
}

export interface ViewerToken {
  token: string;
  expires_at: string;
  /** Opens the same view as a page of its own. */
  url: string;
}
