import type { Policies } from "../../packages/prisma/src/policy";
import type { Prisma } from "./generated/client";

const IN_WORKSPACE = { workspaceId: "Workspace" } as const;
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
    name: "name",
    references: { userId: "User" },
  },
  LogStream: {
    type: "log_stream",
    module: "security.streams",
    name: "name",
    secret: ["credential"],
    ignored: [
      "epoch",
      "position",
      "generation",
      "checkpointSize",
      "checkpointSentAt",
      "deliveredAt",
      "failures",
      "lastError",
      "nextAttemptAt",
      "leasedUntil",
    ],
  },
  Session: { unaudited: "Its start and end are recorded as events." },
  RateLimit: { unaudited: "Counters that expire within minutes." },

  Contact: {
    type: "contact",
    module: "contacts",
    name: "name",
    references: { ...IN_WORKSPACE, teamId: "Team", assigneeId: "User" },
  },
  Template: {
    type: "template",
    module: "messaging.templates",
    name: "name",
    references: IN_WORKSPACE,
  },
  Webhook: { type: "webhook", module: "integrations.webhooks", name: "name", secret: ["secret"] },
  Account: {
    type: "account",
    module: "messaging.accounts",
    name: "name",
    references: IN_WORKSPACE,
    secret: ["verifyToken"],
  },
  Campaign: {
    type: "campaign",
    module: "messaging.campaigns",
    name: "name",
    references: { ...IN_WORKSPACE, accountId: "Account", templateId: "Template" },
    ignored: ["sentCount"],
  },
  Chatbot: {
    type: "chatbot",
    module: "automation.chatbots",
    name: "name",
    references: { ...IN_WORKSPACE, ownerId: "User" },
    bulky: ["steps"],
  },
  ChatbotEditor: {
    list: "editors",
    owner: ["chatbotId", "Chatbot"],
    item: ["userId", "User"],
    actions: { added: "editor_added", removed: "editor_removed", both: "editors_updated" },
  },
  IvrFlow: {
    type: "ivr_flow",
    module: "automation.ivr_flows",
    name: "name",
    references: IN_WORKSPACE,
  },
  AiContext: {
    type: "ai_context",
    module: "automation.ai_contexts",
    name: "name",
    references: IN_WORKSPACE,
  },
  KeywordRule: {
    type: "keyword_rule",
    module: "automation.keyword_rules",
    name: "name",
    references: IN_WORKSPACE,
    flattened: { responseContent: "body" },
  },

  MessagesSettings: { type: "settings.chatbot.messages", module: "settings.chatbot" },
  AgentsSettings: { type: "settings.chatbot.agents", module: "settings.chatbot" },
  HoursSettings: { type: "settings.chatbot.hours", module: "settings.chatbot" },
  SlaSettings: { type: "settings.chatbot.sla", module: "settings.chatbot" },
  AiSettings: { type: "settings.chatbot.ai", module: "settings.chatbot", secret: ["apiKey"] },
} as const satisfies Policies<Prisma.TypeMap>;
