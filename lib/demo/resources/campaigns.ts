import { Megaphone } from "lucide-react";
import { Refusal } from "../../access/refusal";
import { duplicate, reasonField, transition } from "../../forms/commands";
import { status, tags } from "../../forms/fields/choices";
import { reference, workspace } from "../../forms/fields/relations";
import { integer, text } from "../../forms/fields/text";
import { defineResource } from "./define-resource";

const start = transition({
  label: "Start",
  description: "The demo only counts messages; none is sent.",
  from: ["draft", "paused"],
  to: "running",
  action: "started",
});

export const campaigns = defineResource({
  model: "Campaign",
  path: "campaigns",
  singular: "campaign",
  plural: "Campaigns",
  description: "One template for many contacts. The demo never sends it.",
  icon: Megaphone,
  section: "Workspace",
  permissions: "campaigns",
  fields: {
    name: text("Name", { required: true }),
    status: status(["draft", "running", "paused", "cancelled", "completed"]),
    templateId: reference("Template", "Template"),
    accountId: reference("Account", "Account"),
    audienceTags: tags("Audience tags", { hint: "Leave it empty for every subscribed contact." }),
    workspaceId: workspace,
    sentCount: integer("Sent", 0, {
      editable: "never",
      hint: "A routine counter, which is not audited.",
    }),
  },
  columns: ["status", "templateId", "audienceTags", "sentCount"],
  lockedBecause: (row) =>
    ["draft", "paused"].includes(row.status)
      ? undefined
      : `A ${row.status} campaign cannot be edited.`,
  commands: {
    start: {
      ...start,
      async run(call, input) {
        const { templateId } = call.row;
        const isReady =
          templateId &&
          (await call.tx.template.count({ where: { id: templateId, status: "published" } }));
        if (!isReady) throw new Refusal("Choose a published template first.");
        await start.run(call, input);
      },
    },
    pause: transition({
      label: "Pause",
      description: "It can be started again.",
      from: ["running"],
      to: "paused",
    }),
    cancel: transition({
      label: "Cancel campaign",
      description: "It cannot be started again.",
      fields: reasonField(false),
      from: ["running", "paused"],
      to: "cancelled",
    }),
    duplicate: duplicate(),
  },
});
