import { ADMIN_ROLE, type Permission } from "../../access/permissions";
import { PERMISSIONS } from "../permissions";

export interface RoleSeed {
  description: string;
  permissions: Permission[];
  trailReach?: string;
  trailModules?: string[];
}

function under(...subjects: string[]): Permission[] {
  return PERMISSIONS.filter((permission) =>
    subjects.some((subject) => permission.startsWith(subject)),
  );
}

export const AGENT = under(
  "contacts:read",
  "contacts:write",
  "templates:read",
  "chatbots:read",
  "chatbots:write",
);

export const BASIC_ROLES: Record<string, RoleSeed> = {
  [ADMIN_ROLE]: { description: "Can do everything.", permissions: PERMISSIONS },
  agent: { description: "Looks after contacts.", permissions: AGENT },
};

export const ACME_ROLES: Record<string, RoleSeed> = {
  manager: {
    description: "Runs a team, its templates and its campaigns.",
    permissions: under(
      "audit_logs",
      "contacts",
      "templates:read",
      "templates:write",
      "campaigns",
      "chatbots:read",
      "chatbots:write",
      "teams:read",
    ),
    trailReach: "teams",
  },
  "security admin": {
    description: "Watches sign-ins, users and keys.",
    permissions: under("audit_logs", "users", "roles", "teams", "api_keys", "alerts"),
    trailModules: ["security", "users"],
  },
  "workspace admin": {
    description: "Runs the Europe workspace.",
    permissions: under(
      "audit_logs",
      "contacts",
      "accounts",
      "templates",
      "campaigns",
      "chatbots",
      "ivr_flows",
      "keyword_rules",
      "ai_contexts",
      "workspaces:read",
    ),
    trailReach: "workspace",
  },
  "data steward": { description: "Keeps the contact list clean.", permissions: under("contacts") },
  "sales lead": {
    description: "Works on contacts and campaigns.",
    permissions: under("contacts", "templates:read", "campaigns"),
  },
  intern: { description: "Can look, and not touch.", permissions: under("contacts:read") },
};
