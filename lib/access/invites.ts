import { randomUUID } from "node:crypto";
import {
  acrossOrganizations,
  withActor,
  withIntent,
  type Actor,
  type RequestDetails,
} from "../../packages/prisma/src/context";
import type { Invite } from "../db/generated/client";
import { db } from "../db/runtime";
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

function isOpen(token: string): { tokenHash: string; status: string; expiresAt: { gt: Date } } {
  return { tokenHash: hashToken(token), status: "pending", expiresAt: { gt: new Date() } };
}

export function findOpenInvite(
  token: string,
): Promise<(Invite & { organization: { name: string } }) | null> {
  return acrossOrganizations(() =>
    db.invite.findUnique({
      where: isOpen(token),
      include: { organization: { select: { name: true } } },
    }),
  );
}

/** Makes the invited user, in their own name, and returns their email. */
export async function acceptInvite(
  { token, name, password }: { token: string; name: string; password: string },
  request: RequestDetails,
): Promise<string> {
  const invite = await findOpenInvite(token);
  if (!invite) throw new Refusal(GONE, 404);
  const { organizationId, email } = invite;
  if (await acrossOrganizations(() => db.user.count({ where: { email } }))) {
    throw new Refusal(`${email} has an account already. Sign in with it.`);
  }
  const [id, passwordHash] = [randomUUID(), await hashPassword(password)];
  await withActor({ actor: { type: "user", organizationId, id, name, email }, request }, () =>
    db.$transaction(async (tx) => {
      const { count } = await withIntent({ action: "accepted" }, () =>
        tx.invite.updateMany({ where: isOpen(token), data: { status: "accepted" } }),
      );
      if (count === 0) throw new Refusal(GONE, 404);
      const roles = await tx.inviteRole.findMany({
        where: { inviteId: invite.id },
        select: { roleId: true },
      });
      await tx.user.create({ data: { id, organizationId, name, email, passwordHash } });
      await withActor({ actor: invitation(organizationId), request }, () =>
        tx.userRole.createMany({
          data: roles.map(({ roleId }) => ({ organizationId, userId: id, roleId })),
        }),
      );
    }),
  );
  return email;
}
