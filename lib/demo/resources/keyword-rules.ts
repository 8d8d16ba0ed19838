import { MessageSquareReply } from "lucide-react";
import { duplicate } from "../../forms/commands";
import { select, tags, toggle } from "../../forms/fields/choices";
import { workspace } from "../../forms/fields/relations";
import { message } from "../../forms/fields/structured";
import { text } from "../../forms/fields/text";
import { defineResource } from "./define-resource";

export const keywordRules = defineResource({
  model: "KeywordRule",
  path: "keyword-rules",
  singular: "keyword rule",
  plural: "Keyword rules",
  description: "Replies that a word sets off.",
  icon: MessageSquareReply,
  section: "Automation",
  permissions: "keyword_rules",
  fields: {
    name: text("Name", { required: true }),
    keywords: tags("Keywords", { required: true }),
    matchType: select("Match", ["contains", "exact", "starts_with"]),
    responseContent: message("Response"),
    workspaceId: workspace,
    enabled: toggle("Enabled", true),
  },
  columns: ["keywords", "matchType", "responseContent", "enabled"],
  commands: { duplicate: duplicate(() => ({ enabled: false })) },
});
