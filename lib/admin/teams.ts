import { UsersRound } from "lucide-react";
import { links } from "../forms/fields/relations";
import { text } from "../forms/fields/text";
import { defineResource } from "../forms/resource";

export const teams = defineResource({
  model: "Team",
  path: "teams",
  singular: "team",
  plural: "Teams",
  description: "Groups of users who share roles.",
  icon: UsersRound,
  section: "Access",
  permissions: "teams",
  affectsAccess: true,
  fields: {
    name: text("Name", { required: true }),
    description: text("Description"),
    members: links("Members", "User", "userId"),
    roles: links("Roles", "Role", "roleId", { hint: "Every member holds these." }),
  },
  columns: ["description", "members", "roles"],
});
