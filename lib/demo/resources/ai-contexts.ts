import { Sparkles } from "lucide-react";
import { tags, toggle } from "../../forms/fields/choices";
import { workspace } from "../../forms/fields/relations";
import { integer, longText, text } from "../../forms/fields/text";
import { defineResource } from "./define-resource";

export const aiContexts = defineResource({
  model: "AiContext",
  path: "ai-contexts",
  singular: "AI context",
  plural: "AI contexts",
  description: "Facts for the assistant to answer from.",
  icon: Sparkles,
  section: "Automation",
  permissions: "ai_contexts",
  fields: {
    name: text("Name", { required: true }),
    content: longText("Content", { required: true }),
    keywords: tags("Keywords"),
    priority: integer("Priority", 10, { max: 100, hint: "Higher ones are used first." }),
    workspaceId: workspace,
    enabled: toggle("Enabled", true),
  },
  columns: ["keywords", "priority", "workspaceId", "enabled"],
});
