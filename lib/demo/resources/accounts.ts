import { Smartphone } from "lucide-react";
import { select, toggle } from "../../forms/fields/choices";
import { workspace } from "../../forms/fields/relations";
import { phone, secret, text } from "../../forms/fields/text";
import { defineResource } from "./define-resource";

export const accounts = defineResource({
  model: "Account",
  path: "accounts",
  singular: "account",
  plural: "Accounts",
  description: "The numbers and channels that messages would be sent from.",
  icon: Smartphone,
  section: "Workspace",
  permissions: "accounts",
  fields: {
    name: text("Name", { required: true }),
    channel: select("Channel", { whatsapp: "WhatsApp", sms: "SMS", voice: "Voice" }),
    phone: phone("Phone"),
    workspaceId: workspace,
    verifyToken: secret("Verify token"),
    active: toggle("Active", true),
  },
  columns: ["channel", "phone", "workspaceId", "active"],
});
