import { FileText } from "lucide-react";
import { duplicate, reasonField, transition } from "../../forms/commands";
import { select, status } from "../../forms/fields/choices";
import { workspace } from "../../forms/fields/relations";
import { longText, text } from "../../forms/fields/text";
import { defineResource } from "./define-resource";

export const templates = defineResource({
  model: "Template",
  path: "templates",
  singular: "template",
  plural: "Templates",
  description: "Messages that are written once and sent many times.",
  icon: FileText,
  section: "Workspace",
  permissions: "templates",
  fields: {
    name: text("Name", { required: true }),
    status: status(["draft", "pending", "approved", "rejected", "published"]),
    category: select("Category", ["utility", "marketing", "authentication"]),
    language: select("Language", { en: "English", de: "German", es: "Spanish", fr: "French" }),
    workspaceId: workspace,
    body: longText("Body", {
      required: true,
      hint: "Write {{name}} where the contact's name goes. Changing the body makes it a draft again.",
    }),
  },
  columns: ["status", "category", "language", "workspaceId"],
  // What was approved is the wording, so new wording needs approval again.
  onUpdate: ({ body }, row) => (body !== undefined && body !== row.body ? { status: "draft" } : {}),
  commands: {
    submit: transition({
      label: "Submit",
      description: "It waits for someone to approve it.",
      from: ["draft", "rejected"],
      to: "pending",
      action: "submitted",
      approvalStatus: "pending",
    }),
    approve: transition({
      label: "Approve",
      description: "It can then be published.",
      permission: "templates:approve",
      fields: reasonField(false),
      from: ["pending"],
      to: "approved",
      approvalStatus: "approved",
    }),
    reject: transition({
      label: "Reject",
      description: "It can be changed and submitted again.",
      permission: "templates:approve",
      fields: reasonField(true),
      from: ["pending"],
      to: "rejected",
      approvalStatus: "rejected",
    }),
    publish: transition({
      label: "Publish",
      description: "Campaigns can then use it.",
      from: ["approved"],
      to: "published",
      approvalStatus: "approved",
    }),
    duplicate: duplicate(),
  },
});
