import {
  acrossOrganizations,
  withIntent,
  type RequestDetails,
} from "../../../packages/prisma/src/context";
import type { Transaction } from "../../db/client";
import type { Invite, Prisma, User } from "../../db/generated/client";
import { db } from "../../db/runtime";
import { createInvitedUser, stillOpen } from "../invites";
import { startSession } from "../sessions";
import { recordFailedSignIn } from "../sign-in-events";
import { hashToken } from "../tokens";
import type { Identity } from "./identity";
import { REFUSALS, SingleSignOnRefusal, type RefusalCode } from "./problems";

interface Attempt {
  identity: Identity;
  request: RequestDetails;
}

/** Records the refusal for each user or invitation that it concerns. A stranger has none. */
async function refuse(
  { request }: Attempt,
  code: RefusalCode,
  concerned: (User | Invite)[],
): Promise<never> {
  for (const row of concerned) {
    const account = "name" in row ? row : { ...row, name: row.email, type: "invite" as const };
    await recordFailedSignIn(account, request, { method: "sso", cause: REFUSALS[code].cause });
  }
  throw new SingleSignOnRefusal(code);
}

const linkOf = ({ issuer, subject }: Identity): { ssoIssuer: string; ssoSubject: string } => ({
  ssoIssuer: issuer,
  ssoSubject: subject,
});

const findUser = (where: Prisma.UserWhereUniqueInput): Promise<User | null> =>
  acrossOrganizations(() => db.user.findUnique({ where }));

/** Newest first. */
const findInvites = (where: Prisma.InviteWhereInput): Promise<Invite[]> =>
  acrossOrganizations(() => db.invite.findMany({ where, orderBy: { createdAt: "desc" } }));

const isOpen = ({ status, expiresAt }: Invite): boolean =>
  status === "pending" && expiresAt > new Date();

async function demandVerifiedEmail(attempt: Attempt, concerned: (User | Invite)[]): Promise<void> {
  const { email, isEmailVerified } = attempt.identity;
  if (!email) await refuse(attempt, "no_email", concerned);
  if (!isEmailVerified) await refuse(attempt, "unverified", concerned);
}

/** Links the user unless they are linked already. Throws if an admin has changed them meanwhile. */
async function holdLink(tx: Transaction, identity: Identity, user: User): Promise<void> {
  const { id, email, ssoSubject } = user;
  if (ssoSubject === null) {
    await withIntent({ action: "sso_linked" }, () =>
      tx.user.updateMany({ where: { id, email, ssoSubject }, data: linkOf(identity) }),
    );
  }
  const held = await tx.$queryRaw<unknown[]>`
    select 1 from trailbook.users
    where id = ${id}::uuid and sso_issuer = ${identity.issuer} and sso_subject = ${identity.subject}
      and not disabled
    for share`;
  if (held.length === 0) throw new SingleSignOnRefusal("changed");
}

async function enter(attempt: Attempt, user: User): Promise<string> {
  const sessionId = await startSession({ userId: user.id, method: "sso" }, attempt.request, (tx) =>
    holdLink(tx, attempt.identity, user),
  ).catch((error: unknown) => {
    if (error instanceof SingleSignOnRefusal) return refuse(attempt, error.code, [user]);
    throw error;
  });
  return sessionId ?? refuse(attempt, "disabled", [user]);
}

async function enterByEmail(attempt: Attempt, user: User): Promise<string> {
  await demandVerifiedEmail(attempt, [user]);
  if (user.ssoSubject !== null) return refuse(attempt, "linked_to_another", [user]);
  // An admin could give a user the email of another tenant's invitee. Only an invitation from
  // before the user's last change counts, or inviting someone would lock them out of their account.
  const earlier = await findInvites({
    ...stillOpen(),
    email: user.email,
    organizationId: { not: user.organizationId },
    createdAt: { lt: user.updatedAt },
  });
  return earlier.length > 0 ? refuse(attempt, "contested", [user]) : enter(attempt, user);
}

async function join(attempt: Attempt, invite: Invite): Promise<string> {
  const { identity, request } = attempt;
  const newcomer = { name: identity.name ?? invite.email, ...linkOf(identity) };
  const user = await createInvitedUser(invite, newcomer, request);
  return user ? enter(attempt, user) : refuse(attempt, "invite_closed", [invite]);
}

async function joinByEmail(attempt: Attempt, email: string): Promise<string> {
  // Closed ones count too, or a tenant could wait for another's invitation to expire.
  const invites = await findInvites({ email, status: { not: "accepted" } });
  const organizations = new Set(invites.map(({ organizationId }) => organizationId));
  const newestOfEach = [...organizations].flatMap(
    (id) => invites.find(({ organizationId }) => organizationId === id) ?? [],
  );
  await demandVerifiedEmail(attempt, newestOfEach);
  if (invites.length === 0) return refuse(attempt, "unknown", []);
  const open = invites.find(isOpen);
  if (!open) return refuse(attempt, "invite_closed", newestOfEach);
  if (organizations.size > 1) return refuse(attempt, "invite_link_needed", newestOfEach);
  return join(attempt, open);
}

/** Someone who opened an invitation's link ends up in that organization, or nowhere. */
async function joinByLink(attempt: Attempt, token: string, user: User | null): Promise<string> {
  const [invite] = await findInvites({ tokenHash: hashToken(token) });
  if (!invite) return refuse(attempt, "invite_closed", []);
  await demandVerifiedEmail(attempt, [invite]);
  if (invite.email !== attempt.identity.email)
    return refuse(attempt, "invite_for_another", [invite]);
  return user ? refuse(attempt, "has_account", [invite]) : join(attempt, invite);
}

/**
 * Starts a session for someone whom the provider has vouched for, and returns its id. They are found
 * by issuer and subject, or else by verified email among users and then among invitations.
 */
export async function admit(
  identity: Identity,
  request: RequestDetails,
  inviteToken?: string,
): Promise<string> {
  const attempt = { identity, request };
  const { email } = identity;
  const linked = await findUser({ ssoIssuer_ssoSubject: linkOf(identity) });
  const user = linked ?? (email ? await findUser({ email }) : null);
  if (inviteToken) return joinByLink(attempt, inviteToken, user);
  if (linked) return enter(attempt, linked);
  if (user) return enterByEmail(attempt, user);
  return email ? joinByEmail(attempt, email) : refuse(attempt, "no_email", []);
}
