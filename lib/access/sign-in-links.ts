// The way back in when neither a password nor the provider will do. Only the command line makes a link.

import { addMinutes } from "date-fns";
import { acrossOrganizations, type RequestDetails } from "../../packages/prisma/src/context";
import { db, inTransaction } from "../db/runtime";
import { Refusal } from "./refusal";
import { startSession } from "./sessions";
import { recordFailedSignIn, signInEvent } from "./sign-in-events";
import { hashToken, newToken } from "./tokens";

export const LINK_MINUTES = 15;

const GONE = "This link has expired or was used already. Ask for a new one.";

/** Replaces the user's earlier link, and returns the new one's token. */
export async function createSignInLink(user: { id: string; name: string }): Promise<string> {
  const token = newToken();
  const expiresAt = addMinutes(new Date(), LINK_MINUTES);
  const link = { userId: user.id, tokenHash: hashToken(token), expiresAt, usedAt: null };
  await inTransaction(async (tx) => {
    await tx.signInLink.upsert({ where: { userId: user.id }, create: link, update: link });
    await tx.$recordEvent({
      ...signInEvent("sign_in_link_created", user),
      details: { expires_at: expiresAt.toISOString() },
    });
  });
  return token;
}

/** Spends a link on a session, whose id it returns. */
export async function signInWithLink(token: string, request: RequestDetails): Promise<string> {
  const tokenHash = hashToken(token);
  const link = await acrossOrganizations(() =>
    db.signInLink.findUnique({ where: { tokenHash }, include: { user: true } }),
  );
  if (!link) throw new Refusal(GONE, 401);
  const { userId, user } = link;

  async function refuse(cause: string): Promise<never> {
    await recordFailedSignIn(user, request, { method: "link", cause });
    throw new Refusal(GONE, 401);
  }

  if (link.usedAt) return refuse("The link was used already");
  if (link.expiresAt <= new Date()) return refuse("The link has expired");
  const sessionId = await startSession({ userId, method: "link" }, request, async (tx) => {
    const { count } = await tx.signInLink.updateMany({
      where: { tokenHash, usedAt: null },
      data: { usedAt: new Date() },
    });
    if (count === 0) throw new Refusal(GONE, 401);
  });
  return sessionId ?? refuse("The user is disabled");
}
