import { permissionsWith, RECORD_VERBS } from "../access/permissions";

export const DEMO_PERMISSIONS = {
  contacts: [...RECORD_VERBS, "import", "export"],
  accounts: RECORD_VERBS,
  templates: [...RECORD_VERBS, "approve"],
  campaigns: RECORD_VERBS,
  chatbots: RECORD_VERBS,
  ivr_flows: RECORD_VERBS,
  keyword_rules: RECORD_VERBS,
  ai_contexts: RECORD_VERBS,
  webhooks: RECORD_VERBS,
  chatbot_settings: ["read", "write"],
} as const;

type DemoPermissions = typeof DEMO_PERMISSIONS;

declare module "../access/permissions" {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type
  interface ExtensionPermissions extends DemoPermissions {}
}

/** Trailbook's and the demo's. */
export const PERMISSIONS = permissionsWith([{ permissions: DEMO_PERMISSIONS }]);
