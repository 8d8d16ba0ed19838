import { select, tags, toggle } from "../../forms/fields/choices";
import { reference, workspace } from "../../forms/fields/relations";
import { decimal, email, longText, phone, text } from "../../forms/fields/text";

/** The form and the CSV import check a contact with the same fields. */
export const CONTACT_FIELDS = {
  name: text("Name", { required: true }),
  email: email("Email"),
  phone: phone("Phone"),
  company: text("Company"),
  status: select("Status", ["lead", "customer", "churned"]),
  tags: tags("Tags"),
  assigneeId: reference("Assigned to", "User", { editable: "never" }),
  teamId: reference("Team", "Team"),
  workspaceId: workspace,
  lifetimeValue: decimal("Lifetime value"),
  subscribed: toggle("Subscribed", true, { hint: "Whether they receive campaigns." }),
  notes: longText("Notes"),
};
