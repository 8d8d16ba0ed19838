import { Building2 } from "lucide-react";
import { email, text, url } from "../forms/fields/text";
import { defineResource } from "../forms/resource";

export const organization = defineResource({
  model: "Organization",
  path: "organization",
  singular: "organization",
  plural: "Organization",
  description: "Your organization's name and details.",
  icon: Building2,
  section: "Settings",
  permissions: "organization",
  onePer: "id",
  fields: {
    name: text("Name", { required: true }),
    website: url("Website"),
    billingEmail: email("Billing email"),
  },
});
