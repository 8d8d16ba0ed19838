import { UserRound } from "lucide-react";
import { demandNotOutranked } from "../access/guard-access";
import { mayImpersonate, startImpersonation } from "../access/impersonation";
import { generatePassword, hashPassword } from "../access/passwords";
import { Refusal } from "../access/refusal";
import { endSessions } from "../access/sessions";
import { unlinkUser } from "../access/single-sign-on/unlink";
import { demandOwnIdentity, loadViewer, type Viewer } from "../access/viewer";
import { runtime } from "../db/runtime";
import { change, reasonField, reasonIn, remove } from "../forms/commands";
import { toggle } from "../forms/fields/choices";
import { links } from "../forms/fields/relations";
import { email, text } from "../forms/fields/text";
import type { Reveal } from "../forms/form";
import { defineResource } from "../forms/resource";

async function newPassword(
  viewer: Viewer,
): Promise<{ data: { passwordHash: string }; reveal: Reveal }> {
  demandOwnIdentity(viewer);
  const value = generatePassword();
  return {
    data: { passwordHash: await hashPassword(value) },
    reveal: {
      title: "Their password",
      note: "Pass it on safely. They can change it from their account menu.",
      value,
    },
  };
}

export const users = defineResource({
  model: "User",
  path: "users",
  singular: "user",
  plural: "Users",
  description:
    "Who can sign in. Their permissions are those of their roles and their teams' roles.",
  icon: UserRound,
  section: "Access",
  permissions: "users",
  affectsAccess: true,
  fields: {
    name: text("Name", { required: true }),
    email: email("Email", { required: true }),
    disabled: toggle("Disabled", false, { editable: "never" }),
    roles: links("Roles", "Role", "roleId"),
    teams: links("Teams", "Team", "teamId"),
  },
  columns: ["email", "roles", "teams", "disabled"],
  search: ["name", "email"],
  listLinks: [{ label: "Invite by link", href: "/invites/new", permission: "users:write" }],
  guard: ({ tx, viewer, row }) => demandNotOutranked(tx, viewer, row.id),
  async onCreate(_, viewer) {
    demandOwnIdentity(viewer);
    return runtime().options.allowsPasswords ? newPassword(viewer) : { data: {} };
  },
  onUpdate(data, row, _, viewer) {
    // Single sign-on admits whoever has the email, so changing it is like setting a password.
    const changesEmail = data.email !== undefined && data.email !== row.email;
    if (changesEmail && runtime().options.oidc) demandOwnIdentity(viewer);
    return {};
  },
  commands: {
    impersonate: {
      label: "Act as",
      description:
        "For up to an hour you see what they see. Every change is recorded with both your names.",
      applies: (row, viewer) => mayImpersonate(viewer) && !row.disabled && row.id !== viewer.userId,
      async run({ tx, viewer, row }) {
        await startImpersonation(tx, viewer, row);
        return { goTo: "/", changesViewer: true };
      },
    },
    resetPassword: {
      label: "Reset password",
      description: "They are signed out everywhere, and you are shown a new password to pass on.",
      applies: (row, viewer) => runtime().options.allowsPasswords && row.id !== viewer.userId,
      async run(call) {
        const { data, reveal } = await newPassword(call.viewer);
        await change(call, { action: "password_reset" }, data);
        await endSessions(call.tx, { userId: call.row.id });
        return { reveal };
      },
    },
    unlink: {
      label: "Unlink single sign-on",
      description:
        "They are signed out everywhere. Whoever next signs in with their verified email gets this account.",
      applies: (row, viewer) => row.ssoSubject !== null && row.id !== viewer.userId,
      async run({ tx, viewer, row }) {
        demandOwnIdentity(viewer);
        await unlinkUser(tx, row.id);
      },
    },
    revokeSessions: {
      label: "Revoke sessions",
      description: "They are signed out everywhere, and can sign in again.",
      async run(call) {
        await change(call, { action: "sessions_revoked" }, { sessionsRevokedAt: new Date() });
        await endSessions(call.tx, { userId: call.row.id });
      },
    },
    disable: {
      label: "Disable",
      description: "They lose access at once, and so do their API keys.",
      fields: reasonField(false),
      applies: (row) => !row.disabled,
      async run(call, input) {
        await change(call, { action: "disabled", reason: reasonIn(input) }, { disabled: true });
        await endSessions(call.tx, { userId: call.row.id });
      },
    },
    enable: {
      label: "Enable",
      description: "They can sign in again, with the roles that they had.",
      applies: (row) => row.disabled,
      run: (call) => change(call, { action: "enabled" }, { disabled: false }),
    },
    delete: {
      ...remove,
      description: "Their API keys go too. What they did stays in the audit log, under their name.",
      async run(call, input) {
        const user = await loadViewer(call.row.id, {}, { client: call.tx, evenIfDisabled: true });
        if (user && user.organizations.length > 1) {
          throw new Refusal(
            `${call.row.name} is a super admin of another organization. Disable them instead.`,
          );
        }
        await endSessions(call.tx, { userId: call.row.id });
        return remove.run(call, input);
      },
    },
  },
});
