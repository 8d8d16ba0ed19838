import { Bot } from "lucide-react";
import { can } from "../../access/viewer";
import { duplicate } from "../../forms/commands";
import { toggle } from "../../forms/fields/choices";
import { links, reference, workspace } from "../../forms/fields/relations";
import { steps } from "../../forms/fields/structured";
import { text } from "../../forms/fields/text";
import { defineResource } from "./define-resource";

export const chatbots = defineResource({
  model: "Chatbot",
  path: "chatbots",
  singular: "chatbot",
  plural: "Chatbots",
  description: "Flows that answer before a person does.",
  icon: Bot,
  section: "Automation",
  permissions: "chatbots",
  fields: {
    name: text("Name", { required: true }),
    description: text("Description"),
    enabled: toggle("Enabled", false),
    workspaceId: workspace,
    steps: steps("Steps", {
      hint: "The audit log records how many steps there are, not their text.",
    }),
    ownerId: reference("Owner", "User", {
      hint: "The owner and editors can change it and read its activity.",
    }),
    editors: links("Editors", "User", "userId"),
  },
  columns: ["ownerId", "editors", "workspaceId", "enabled"],
  // Otherwise anyone could name themselves an editor, and so open the chatbot's history.
  lockedBecause(row, viewer) {
    const named = [
      row.ownerId,
      ...(row.editors as { userId: string }[]).map(({ userId }) => userId),
    ];
    const mayEdit = named.includes(viewer.userId) || can(viewer, "chatbots:delete");
    return mayEdit ? undefined : "Only its owner and editors can change this chatbot.";
  },
  onCreate: async ({ ownerId }, viewer) => ({ data: { ownerId: ownerId ?? viewer.userId } }),
  commands: { duplicate: duplicate(({ userId }) => ({ enabled: false, ownerId: userId })) },
});
