import type { Filter } from "../filter/filter";

export interface Qualifier {
  parameter: keyof Filter;
  help: string;
  /** Whether the trail's own values can be offered for it. */
  hasValues?: boolean;
}

/** What can stand before a colon in the search bar, most useful first. */
export const QUALIFIERS = new Map<string, Qualifier>(
  Object.entries({
    actor: { parameter: "actor", help: "Who did it, by email or name", hasValues: true },
    action: { parameter: "action", help: "Such as created or login_failed", hasValues: true },
    type: { parameter: "resource_type", help: "The kind of record", hasValues: true },
    event: { parameter: "event", help: "Such as team.updated or team.*", hasValues: true },
    field: { parameter: "field", help: "A field that changed", hasValues: true },
    module: { parameter: "module", help: "Such as users or users.teams", hasValues: true },
    workspace: { parameter: "workspace_id", help: "A workspace, by name", hasValues: true },
    created: { parameter: "from", help: "2026-03-01..2026-03-31, one day, or 7d" },
    ip: { parameter: "ip", help: "The address that it came from", hasValues: true },
    country: { parameter: "country", help: "Such as DE", hasValues: true },
    request: { parameter: "request_id", help: "A request's id" },
    record: { parameter: "resource_id", help: "A record's id" },
    via: {
      parameter: "actor_type",
      help: "user, api_key, system, database, external or unknown",
      hasValues: true,
    },
    source: {
      parameter: "source",
      help: "application, or trailbook for its own users and settings",
    },
    self: { parameter: "self", help: "true: the actor did it to themselves" },
    org: { parameter: "organization_id", help: "For operators and super admins: a tenant, or all" },
    user_id: { parameter: "user_id", help: "The actor's id" },
    email: { parameter: "email", help: "The actor's email at the time" },
    text: { parameter: "q", help: "Words; repeat it for either of them" },
    tz: { parameter: "tz", help: "The zone that dates are in" },
  } satisfies Record<string, Qualifier>),
);

/** The names that stand in the bar for ids, by parameter. */
export type Names = Partial<Record<keyof Filter, { id: string; name: string }[]>>;
