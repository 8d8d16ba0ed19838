import { KeyRound } from "lucide-react";
import { generateKey } from "../access/api-keys";
import { KEY_SCOPES, type Permission } from "../access/permissions";
import { Refusal } from "../access/refusal";
import { can, demandOwnIdentity } from "../access/viewer";
import { reasonField, transition } from "../forms/commands";
import { checklist, status, toOptions } from "../forms/fields/choices";
import { reference } from "../forms/fields/relations";
import { endDate, text } from "../forms/fields/text";
import { defineResource } from "../forms/resource";

export const apiKeys = defineResource({
  model: "ApiKey",
  path: "api-keys",
  singular: "API key",
  plural: "API keys",
  description: "A key acts for the user who made it, and can do no more than they can.",
  icon: KeyRound,
  section: "Access",
  permissions: "api_keys",
  fields: {
    name: text("Name", { required: true }),
    status: status(["active", "expired", "revoked"]),
    prefix: text("Starts with", { editable: "never" }),
    userId: reference("User", "User", { editable: "never" }),
    scopes: checklist("Scopes", toOptions(KEY_SCOPES), { required: true, editable: "when new" }),
    expiresAt: endDate("Expires", {
      editable: "when new",
      hint: "At the end of that day in UTC. Empty means never.",
    }),
  },
  columns: ["status", "prefix", "userId", "scopes", "expiresAt"],
  async onCreate({ scopes }, viewer) {
    demandOwnIdentity(viewer);
    const beyond = (scopes as Permission[]).find((scope) => !can(viewer, scope));
    if (beyond)
      throw Refusal.ofField("scopes", `You cannot grant ${beyond}, because you don't hold it.`);
    const { key, stored } = generateKey();
    return {
      data: { ...stored, userId: viewer.userId },
      reveal: { title: "Your API key", note: "Only its hash is stored.", value: key },
    };
  },
  commands: {
    revoke: transition({
      label: "Revoke",
      description: "The key stops working at once, for good.",
      fields: reasonField(false),
      from: ["active"],
      to: "revoked",
    }),
  },
});
