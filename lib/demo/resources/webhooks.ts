import { Webhook } from "lucide-react";
import { checklist, pairs, toggle, toOptions } from "../../forms/fields/choices";
import { secret, text, url } from "../../forms/fields/text";
import { defineResource } from "./define-resource";

const WEBHOOK_EVENTS = [
  "message.received",
  "message.sent",
  "message.failed",
  "contact.created",
  "contact.updated",
];

export const webhooks = defineResource({
  model: "Webhook",
  path: "webhooks",
  singular: "webhook",
  plural: "Webhooks",
  description: "Addresses to tell about what happens. The demo never calls them.",
  icon: Webhook,
  section: "Automation",
  permissions: "webhooks",
  fields: {
    name: text("Name", { required: true }),
    url: url("URL", { required: true }),
    events: checklist("Events", toOptions(WEBHOOK_EVENTS)),
    secret: secret("Secret"),
    headers: pairs("Headers", "Header"),
    active: toggle("Active", true),
  },
  columns: ["url", "events", "active"],
});
