import { LayoutGrid } from "lucide-react";
import { remove } from "../forms/commands";
import { text } from "../forms/fields/text";
import { defineResource } from "../forms/resource";

export const workspaces = defineResource({
  model: "Workspace",
  path: "workspaces",
  singular: "workspace",
  plural: "Workspaces",
  description: "Parts of the organization, each with an audit log of its own.",
  icon: LayoutGrid,
  section: "Settings",
  permissions: "workspaces",
  fields: { name: text("Name", { required: true }), description: text("Description") },
  columns: ["description"],
  recordLinks: (id) => [
    { label: "Audit Logs", href: `/workspaces/${id}/audit-logs`, permission: "audit_logs:read" },
  ],
  commands: {
    delete: {
      ...remove,
      description: "Its records stay, in no workspace. Its history stays in the audit log.",
    },
  },
});
