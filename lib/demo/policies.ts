import type { ModelPolicies } from "../db/policies";

const IN_WORKSPACE = { workspaceId: "Workspace" } as const;

/** What is recorded of each of the demo's models. */
export const demoPolicies = {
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
} as const satisfies Partial<ModelPolicies>;

declare module "../db/policies" {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type
  interface ExtensionPolicies extends Record<keyof typeof demoPolicies, true> {}
}
