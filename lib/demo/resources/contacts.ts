import { Contact } from "lucide-react";
import { change } from "../../forms/commands";
import { reference } from "../../forms/fields/relations";
import { CONTACT_FIELDS } from "./contact-fields";
import { defineResource } from "./define-resource";

export const contacts = defineResource({
  model: "Contact",
  path: "contacts",
  singular: "contact",
  plural: "Contacts",
  description: "The people that your organization talks to.",
  icon: Contact,
  section: "Workspace",
  permissions: "contacts",
  fields: CONTACT_FIELDS,
  columns: ["email", "company", "status", "teamId", "tags"],
  search: ["name", "email", "company", "phone"],
  hasTrash: true,
  pages: {
    import: {
      title: "Import contacts",
      render: async (viewer) =>
        (await import("../contacts-csv/components/import-page")).ImportPage({ viewer }),
    },
  },
  listLinks: [
    { label: "Import", href: "/contacts/import", permission: "contacts:import" },
    {
      label: "Export CSV",
      href: "/api/contacts/export",
      permission: "contacts:export",
      isDownload: true,
    },
  ],
  lockedBecause: ({ deletedAt }) =>
    deletedAt ? "This contact is deleted. Restore it to edit it." : undefined,
  commands: {
    assign: {
      label: "Assign",
      description: "Choose who looks after this contact.",
      fields: { assigneeId: reference("User", "User", { required: true }) },
      applies: ({ deletedAt }) => !deletedAt,
      run: (call, { assigneeId }) => change(call, { action: "assigned" }, { assigneeId }),
    },
    unassign: {
      label: "Unassign",
      description: "Nobody will be looking after this contact.",
      applies: ({ deletedAt, assigneeId }) => !deletedAt && assigneeId !== null,
      run: (call) => change(call, { action: "unassigned" }, { assigneeId: null }),
    },
  },
});
