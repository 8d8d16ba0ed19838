// What a host sees of the package. These import nothing from Trailbook, so that they stand alone.

import type { ComponentType, ReactNode } from "react";

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

export interface RecordRef {
  resource_type: string;
  resource_id: string;
  resource_name: string | null;
}

export interface Change {
  field: string;
  op: "add" | "update" | "remove";
  old_value: Json;
  new_value: Json;
  omitted?: "secret" | "bulky" | "cut" | "flattened" | "erased" | "as_text";
  json_null?: "old" | "new";
  old_label?: string;
  new_label?: string;
  old_ids?: string[];
  new_ids?: string[];
}

/** An entry, as the API gives it. */
export interface Entry extends RecordRef {
  id: string;
  created_at: string;
  occurred_at: string | null;
  organization_id: string;
  workspace_id: string | null;
  module: string;
  parents: RecordRef[];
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

/** One page of the feed, with all that is shown around it. */
export interface Feed {
  /** A row for each request, newest first. */
  groups: { mainEntry: Entry; count: number; from: string; to: string }[];
  olderCursor: string | null;
  newerCursor: string | null;
  total: { count: number; isExact: boolean };
  histogram: {
    unit: "second" | "minute" | "hour" | "day" | "week" | "month" | "year";
    bars: { from: string; to: string; count: number }[];
  };
  /** A query for the recent entries, and its total now. There is none if the filter has ended. */
  watch?: { query: string; total: number; isFirstPage: boolean };
  /** The filter as a query string, and as a line of the search bar. */
  query: string;
  printed: string;
  limit?: number;
  /** Why this filter cannot be exported as a PDF. */
  pdfNote?: string;
}

export interface Answer<Body> {
  /** The last one that came, which stays while the next is on its way. */
  data?: Body;
  /** Fit to show. */
  error?: string;
  isLoading: boolean;
  refresh(): void;
}

export interface Activity {
  /** Newest first. Undefined until the first page has come. */
  entries?: Entry[];
  error?: string;
  isLoading: boolean;
  hasMore: boolean;
  loadMore(): void;
  refresh(): void;
}

export interface Labels {
  /** By resource type: `{ SalesOrder: "Order" }`. */
  types?: Record<string, string>;
  /** By `Type.field`, or by `field` for every type. */
  fields?: Record<string, string>;
}

export type LinkComponent = ComponentType<{
  href: string;
  className?: string;
  children?: ReactNode;
}>;

/** Resolves to a viewer token, or to the answer of `POST /api/viewer-tokens` that holds one. */
export type GetToken = () => Promise<string | { token: string }>;
