import { PhoneCall } from "lucide-react";
import { duplicate } from "../../forms/commands";
import { pairs, toggle } from "../../forms/fields/choices";
import { workspace } from "../../forms/fields/relations";
import { longText, phone, text } from "../../forms/fields/text";
import { defineResource } from "./define-resource";

const menu = pairs("Menu", "Key", { hint: "Where each key of the phone leads." });

export const ivrFlows = defineResource({
  model: "IvrFlow",
  path: "ivr-flows",
  singular: "IVR flow",
  plural: "IVR flows",
  description: "The menus that callers hear.",
  icon: PhoneCall,
  section: "Automation",
  permissions: "ivr_flows",
  fields: {
    name: text("Name", { required: true }),
    phone: phone("Phone"),
    greeting: longText("Greeting", { required: true }),
    menu: {
      ...menu,
      schema: menu.schema.refine(
        (keys) => Object.keys(keys as object).every((key) => /^[\d*#]$/.test(key)),
        "A key is one digit, * or #.",
      ),
    },
    workspaceId: workspace,
    recordCalls: toggle("Record calls", false),
    active: toggle("Active", true),
  },
  columns: ["phone", "workspaceId", "recordCalls", "active"],
  commands: { duplicate: duplicate(() => ({ active: false })) },
});
