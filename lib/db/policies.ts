import type { AnyPolicies, Policies } from "../../packages/prisma/src/policy";
import type { DataExtension } from "./extension";
import type { Prisma } from "./generated/client";

export type ModelPolicies = Policies<Prisma.TypeMap>;

/** An extension adds its models to this, and so takes them off the list that is demanded below. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface ExtensionPolicies {}

const ROLE_ACTIONS = { added: "role_assigned", removed: "role_removed", both: "roles_updated" };

/** What is recorded of each model. The triggers are installed from this at every start. */
export const policies = {
  Organization: {
    type: "organization",
    module: "settings.organization",
    name: "name",
    tenant: "id",
  },
  Workspace: { type: "workspace", module: "settings.workspaces", name: "name", workspace: "id" },

  User: { type: "user", module: "users.accounts", name: "name", secret: ["passwordHash"] },
  SuperAdmin: { type: "super_admin", module: "security.access", references: { userId: "User" } },
  Role: {
    type: "role",
    module: "users.roles",
    name: "name",
    references: { trailWorkspaceId: "Workspace" },
    audience: [["UserRole"], ["TeamRole"], ["TeamRole", "TeamMember"]],
  },
  Team: { type: "team", module: "users.teams", name: "name" },
  UserRole: {
    list: "roles",
    owner: ["userId", "User"],
    item: ["roleId", "Role"],
    actions: ROLE_ACTIONS,
  },
  TeamRole: {
    list: "roles",
    owner: ["teamId", "Team"],
    item: ["roleId", "Role"],
    audience: [["TeamMember"]],
    actions: ROLE_ACTIONS,
  },
  TeamMember: {
    list: "members",
    owner: ["teamId", "Team"],
    item: ["userId", "User"],
    actions: { added: "member_added", removed: "member_removed", both: "members_updated" },
  },
  Invite: { type: "invite", module: "users.invitations", name: "email", secret: ["tokenHash"] },
  InviteRole: {
    list: "roles",
    owner: ["inviteId", "Invite"],
    item: ["roleId", "Role"],
    actions: ROLE_ACTIONS,
  },
  ApiKey: {
    type: "api_key",
    module: "security.api_keys",
    name: "name",
    parents: { userId: "User" },
    secret: ["keyHash"],
  },
  SavedView: {
    type: "saved_view",
    module: "security.trail",
    references: { userId: "User" },
    // A view may be private, and an entry is for good. Sharing one is an event that tells these.
    secret: ["name", "query"],
  },
  LogStream: {
    type: "log_stream",
    module: "security.streams",
    name: "name",
    references: { ownerId: "User" },
    secret: ["credential"],
    ignored: [
      "retiredSecrets",
      "pending",
      "maxBytes",
      "lastShortenedId",
      "epoch",
      "position",
      "generation",
      "isCustomers",
      "checkpointSize",
      "checkpointSentAt",
      "deliveredAt",
      "failures",
      "lastError",
      "nextAttemptAt",
      "leasedUntil",
    ],
  },
  ArchiveFile: { unaudited: "What a stream has delivered." },
  Alert: {
    type: "alert",
    module: "security.alerts",
    name: "name",
    references: { ownerId: "User" },
    secret: ["signingSecret", "slackUrl"],
    ignored: ["filter", "watched", "retiredSecrets", "firedAt", "lastError"],
  },
  AlertTally: { unaudited: "Counters that expire." },
  AlertNotice: { unaudited: "A queue, whose items are recorded as events." },
  AlertPosition: { unaudited: "How far the alerts have read." },
  Session: { unaudited: "Its start and end are recorded as events." },
  SignInLink: { unaudited: "Its making and its use are recorded as events." },
  RateLimit: { unaudited: "Counters that expire within minutes." },
} as const satisfies Omit<ModelPolicies, keyof ExtensionPolicies>;

export function policiesWith(extensions: DataExtension[]): AnyPolicies {
  return Object.assign({}, policies, ...extensions.map((extension) => extension.policies));
}
