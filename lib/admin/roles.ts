import { ShieldCheck } from "lucide-react";
import { ADMIN_ROLE } from "../access/permissions";
import { duplicate, reasonField, remove } from "../forms/commands";
import { modules, permissionMatrix } from "./access-fields";
import { select } from "../forms/fields/choices";
import { reference } from "../forms/fields/relations";
import { text } from "../forms/fields/text";
import { defineResource } from "../forms/resource";

export const roles = defineResource({
  model: "Role",
  path: "roles",
  singular: "role",
  plural: "Roles",
  description: "Sets of permissions, for users and teams.",
  icon: ShieldCheck,
  section: "Access",
  permissions: "roles",
  affectsAccess: true,
  fields: {
    name: text("Name", { required: true }),
    description: text("Description"),
    permissions: permissionMatrix("Permissions"),
    trailReach: select(
      "Audit log reach",
      {
        organization: "The whole organization",
        workspace: "One workspace",
        teams: "Their teams, and what the members did",
      },
      { hint: "This and the next two narrow audit_logs:read." },
    ),
    trailWorkspaceId: reference("Audit log workspace", "Workspace", {
      hint: "For a reach of one workspace.",
    }),
    trailModules: modules("Audit log modules", { hint: "Tick none for every module." }),
  },
  columns: ["description", "permissions"],
  lockedBecause: ({ name }) =>
    name === ADMIN_ROLE ? "The admin role always holds every permission." : undefined,
  commands: {
    duplicate: duplicate(),
    delete: {
      ...remove,
      description: "Its users and teams lose it at once.",
      fields: reasonField(true),
      applies: ({ name }) => name !== ADMIN_ROLE,
    },
  },
});
