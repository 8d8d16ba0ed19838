// OCSF 1.8, category 3 (Identity & Access Management).

import { recordName } from "../describe/record-name";
import { toLabel } from "../describe/words";
import type { Entry } from "../entry";
import { actorOf, endpointOf, type User } from "./ocsf-origin";

const CATEGORY = { category_uid: 3, category_name: "Identity & Access Management" };
const OTHER = 99;

type Activity = [id: number, name: string];

const AUTHENTICATIONS = new Map<string, Activity>([
  ["login", [1, "Logon"]],
  ["login_failed", [1, "Logon"]],
  ["logout", [2, "Logoff"]],
]);

const ACCOUNT_CHANGES = new Map<string, Activity>([
  ["created", [1, "Create"]],
  ["enabled", [2, "Enable"]],
  ["password_changed", [3, "Password Change"]],
  ["password_reset", [4, "Password Reset"]],
  ["disabled", [5, "Disable"]],
  ["deleted", [6, "Delete"]],
  ["role_assigned", [7, "Attach Policy"]],
  ["role_removed", [8, "Detach Policy"]],
]);

const ENTITY_CHANGES = new Map<string, Activity>([
  ["insert", [1, "Create"]],
  ["created", [1, "Create"]],
  ["exported", [2, "Read"]],
  ["access_denied", [2, "Read"]],
  ["update", [3, "Update"]],
  ["updated", [3, "Update"]],
  ["link", [3, "Update"]],
  ["delete", [4, "Delete"]],
  ["deleted", [4, "Delete"]],
]);

/** The user that an entry is about. More is known of one who is also its actor. */
function accountOf({ resource_id, resource_name }: Entry, actor?: User): User {
  const display_name = resource_name || undefined;
  return { ...(actor?.uid === resource_id && actor), uid: resource_id, display_name };
}

function classify(
  entry: Entry,
  actor?: User,
): {
  class_uid: number;
  class_name: string;
  activity?: Activity;
  attributes: object;
} {
  const isAccount = entry.resource_type === "user";
  if (isAccount && AUTHENTICATIONS.has(entry.action)) {
    const service = {
      name:
        entry.actor_type === "external"
          ? String(entry.metadata.details?.key_name ?? "External")
          : "Trailbook",
    };
    return {
      class_uid: 3002,
      class_name: "Authentication",
      activity: AUTHENTICATIONS.get(entry.action),
      attributes: { user: accountOf(entry, actor), service },
    };
  }
  if (isAccount)
    return {
      class_uid: 3001,
      class_name: "Account Change",
      activity: ACCOUNT_CHANGES.get(entry.action),
      attributes: { user: accountOf(entry, actor) },
    };
  return {
    class_uid: 3004,
    class_name: "Entity Management",
    activity: ENTITY_CHANGES.get(entry.action) ?? ENTITY_CHANGES.get(entry.operation ?? ""),
    attributes: {
      entity: { uid: entry.resource_id, name: recordName(entry), type: entry.resource_type },
      comment: entry.reason ?? undefined,
    },
  };
}

/** OCSF has no nulls, so what is unknown is left undefined, and what it has no place for is `unmapped`. */
export function toOcsf(entry: Entry & { is_truncated?: boolean }): object {
  const actor = actorOf(entry);
  const endpoint = endpointOf(entry.metadata);
  const { class_uid, class_name, activity, attributes } = classify(entry, actor.value?.user);
  const [activity_id, activity_name] = activity ?? [OTHER, toLabel(entry.action)];
  const {
    metadata,
    actor_type,
    module,
    workspace_id,
    changes,
    parents,
    reason,
    approval_status,
    impersonator_id,
    impersonator_name,
  } = entry;
  const hasFailed = ["login_failed", "access_denied"].includes(entry.action);
  const rest = {
    actor_type,
    module,
    workspace_id,
    changes,
    parents,
    reason,
    approval_status,
    impersonator_id,
    impersonator_name,
    details: metadata.details,
    user_role: entry.user_role,
    ...actor.unmapped,
    ...endpoint.unmapped,
  };
  return {
    ...CATEGORY,
    class_uid,
    class_name,
    activity_id,
    activity_name,
    type_uid: class_uid * 100 + activity_id,
    time: Date.parse(entry.occurred_at ?? entry.created_at),
    message: entry.summary,
    ...(hasFailed
      ? { severity_id: 2, severity: "Low", status_id: 2, status: "Failure" }
      : { severity_id: 1, severity: "Informational", status_id: 1, status: "Success" }),
    metadata: {
      version: "1.8.0",
      product: { name: "Trailbook", vendor_name: "Trailbook" },
      uid: entry.id,
      tenant_uid: entry.organization_id,
      event_code: entry.event,
      correlation_uid: metadata.request_id ?? undefined,
      logged_time: Date.parse(entry.created_at),
      is_truncated: entry.is_truncated,
    },
    actor: actor.value,
    src_endpoint: endpoint.value,
    http_request: metadata.user_agent ? { user_agent: metadata.user_agent } : undefined,
    ...attributes,
    unmapped: Object.fromEntries(Object.entries(rest).filter(([, value]) => value !== null)),
  };
}
