import { addDays } from "date-fns";
import { MailPlus } from "lucide-react";
import { INVITE_DAYS } from "../access/invites";
import { Refusal } from "../access/refusal";
import { hashToken, newToken } from "../access/tokens";
import { demandOwnIdentity } from "../access/viewer";
import { transition } from "../forms/commands";
import { status } from "../forms/fields/choices";
import { links } from "../forms/fields/relations";
import { email, endDate } from "../forms/fields/text";
import { defineResource } from "../forms/resource";

export const invites = defineResource({
  model: "Invite",
  path: "invites",
  singular: "invitation",
  plural: "Invitations",
  description: `Links with which someone can join, once, within ${INVITE_DAYS} days.`,
  icon: MailPlus,
  section: "Access",
  permissions: "users",
  affectsAccess: true,
  fields: {
    email: email("Email", { required: true, editable: "when new" }),
    status: status(["pending", "accepted", "expired", "revoked"]),
    roles: links("Roles", "Role", "roleId"),
    expiresAt: endDate("Expires", { editable: "never" }),
  },
  columns: ["status", "roles", "expiresAt"],
  lockedBecause: (row) =>
    row.status === "pending" ? undefined : `This invitation is ${row.status}.`,
  async onCreate(data, viewer, tx) {
    demandOwnIdentity(viewer);
    if (await tx.user.count({ where: { email: String(data.email) } })) {
      throw Refusal.ofField("email", "Someone with this email is a user already.");
    }
    const token = newToken();
    return {
      data: { tokenHash: hashToken(token), expiresAt: addDays(new Date(), INVITE_DAYS) },
      reveal: {
        title: "Invitation link",
        note: "No email is sent, so pass it on yourself.",
        value: `/invite/${token}`,
        isPath: true,
      },
    };
  },
  commands: {
    revoke: transition({
      label: "Revoke",
      description: "It can no longer be used to join.",
      from: ["pending"],
      to: "revoked",
    }),
  },
});
