import { randomUUID } from "node:crypto";
import {
  acrossOrganizations,
  withActor,
  withIntent,
  type Actor,
  type RequestDetails,
} from "../../packages/prisma/src/context";
import type { Invite, User } from "../db/generated/client";
import { db } from "../db/runtime";
import { demandPasswordsOn } from "./password-sign-in";
import { hashPassword } from "./passwords";
import { Refusal } from "./refusal";
import { hashToken } from "./tokens";

export const INVITE_DAYS = 7;

const GONE = "This invitation has expired or was used already. Ask for a new one.";

/**
 * Gives a new user their roles. They did not choose them, so the trail must not show them as
 * granting these to themselves.
 */
export function invitation(organizationId: string): Actor {
  return { type: "system", organizationId, name: "Invitation" };
}

export function stillOpen(): { status: string; expiresAt: { gt: Date } } {
  return { status: "pending", expiresAt: { gt: new Date() } };
}

export function findOpenInvite(
  token: string,
): Promise<(Invite & { organization: { name: string } }) | null> {
  return acrossOrganizations(() =>
    db.invite.findUnique({
      where: { tokenHash: hashToken(token), ...stillOpen() },
      include: { organization: { select: { name: true } } },
    }),
  );
}

type Newcomer = Pick<User, "name"> &
  (Pick<User, "passwordHash"> | Pick<User, "ssoIssuer" | "ssoSubject">);

/** Makes the invited user, in their own name. Returns nothing if the invitation is no longer open. */
export function createInvitedUser(
  invite: Invite,
  newcomer: Newcomer,
  request: RequestDetails,
): Promise<User | undefined> {
  const { organizationId, email } = invite;
  const id = randomUUID();
  const actor: Actor = { type: "user", organizationId, id, name: newcomer.name, email };
  return withActor({ actor, request }, () =>
    db.$transaction(async (tx) => {
      const { count } = await withIntent({ action: "accepted" }, () =>
        tx.invite.updateMany({
          where: { id: invite.id, ...stillOpen() },
          data: { status: "accepted" },
        }),
      );
      if (count === 0) return undefined;
      const roles = await tx.inviteRole.findMany({
        where: { inviteId: invite.id },
        select: { roleId: true },
      });
      const user = await tx.user.create({ data: { ...newcomer, id, organizationId, email } });
      await withActor({ actor: invitation(organizationId), request }, async () => {
        await tx.userRole.createMany({
          data: roles.map(({ roleId }) => ({ organizationId, userId: id, roleId })),
        });
        // Left open, a spare invitation would let them back in after they are deleted.
        await withIntent({ action: "revoked", reason: "Another invitation was accepted." }, () =>
          tx.invite.updateMany({ where: { email, ...stillOpen() }, data: { status: "revoked" } }),
        );
      });
      return user;
    }),
  );
}

/** Joins with a password, and returns the email to sign in with. */
export async function acceptInvite(
  { token, name, password }: { token: string; name: string; password: string },
  request: RequestDetails,
): Promise<string> {
  demandPasswordsOn();
  const invite = await findOpenInvite(token);
  if (!invite) throw new Refusal(GONE, 404);
  const { email } = invite;
  if (await acrossOrganizations(() => db.user.count({ where: { email } }))) {
    throw new Refusal(`${email} has an account already. Sign in with it.`);
  }
  const passwordHash = await hashPassword(password);
  if (!(await createInvitedUser(invite, { name, passwordHash }, request)))
    throw new Refusal(GONE, 404);
  return email;
}
