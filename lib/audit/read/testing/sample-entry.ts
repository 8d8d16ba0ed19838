import type { Change, Entry, Json } from "../../entry";

export function change(
  field: string,
  old_value: Json,
  new_value: Json,
  rest: Partial<Change> = {},
): Change {
  return { field, op: "update", old_value, new_value, ...rest };
}

/** Every field is filled and differs from the others, so that a mix-up shows. */
export function sampleEntry(overrides: Partial<Entry> = {}): Entry {
  const { resource_type = "team", action = "updated" } = overrides;
  return {
    id: "01936c5e-7b1a-7c40-9f2e-3d8a51c0b7e4",
    created_at: "2026-12-18T09:14:03.512Z",
    occurred_at: null,
    organization_id: "acme",
    workspace_id: "europe",
    module: "users.teams",
    resource_type,
    resource_id: "t1",
    resource_name: "Billing",
    parents: [{ resource_type: "user", resource_id: "u2", resource_name: "Bo" }],
    action,
    event: `${resource_type}.${action}`,
    operation: "update",
    summary: "Ada renamed team Sales to Billing",
    actor_type: "user",
    user_id: "u1",
    user_name: "Ada",
    user_email: "ada@acme.example",
    user_role: "admin",
    impersonator_id: "u3",
    impersonator_name: "Max",
    changes: [change("name", "Sales", "Billing")],
    reason: "Merger",
    approval_status: "pending",
    metadata: {
      ip: "192.0.2.1",
      user_agent: "curl/8",
      request_id: "r1",
      session_id: "s1",
      country: "DE",
      region: "Bavaria",
      city: "Munich",
      database_role: "app",
      details: { key_name: "CI" },
    },
    retention_days: 90,
    ...overrides,
  };
}
