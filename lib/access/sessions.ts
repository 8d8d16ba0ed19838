import { randomUUID } from "node:crypto";
import ipaddr from "ipaddr.js";
import { acrossOrganizations, type RequestDetails } from "../../packages/prisma/src/context";
import type { Transaction } from "../db/client";
import type { Prisma } from "../db/generated/client";
import { db, inTransaction, runtime } from "../db/runtime";
import { actingViewer, endImpersonations } from "./impersonation";
import { PASSWORDS_ARE_OFF } from "./password-sign-in";
import { MAX_PASSWORD_LENGTH, verifyPassword } from "./passwords";
import { consume, refund, type Limit } from "./rate-limit";
import { Refusal } from "./refusal";
import { recordFailedSignIn, signInEvent, type SignInMethod } from "./sign-in-events";
import { actAs, loadViewer, type Viewer } from "./viewer";

export const SESSION_SECONDS = 7 * 24 * 60 * 60;
const WINDOW_MINUTES = 15;
const MAX_EMAIL_LENGTH = 254;
const WRONG = "Wrong email or password.";

// One IPv6 subscriber holds a whole /64, and could otherwise take a new address for each guess.
function networkOf(ip: string): string {
  if (!ipaddr.IPv6.isValid(ip)) return ip;
  return ipaddr.IPv6.parse(ip).parts.slice(0, 4).join(":");
}

// The narrowest limit comes first and a refusal stops there, so that one address cannot use up
// an account's whole allowance and lock its owner out.
function attemptLimits(email: string, ip = ""): Limit[] {
  return [
    { key: ["sign-in", email, networkOf(ip)], max: 10, windowMinutes: WINDOW_MINUTES },
    { key: ["sign-in from", networkOf(ip)], max: 100, windowMinutes: WINDOW_MINUTES },
    { key: ["sign-in as", email], max: 100, windowMinutes: WINDOW_MINUTES },
  ];
}

/**
 * Starts and records a session, and returns its id, or nothing if the user is disabled. `confirm` runs
 * first in the same transaction, and throws if what they signed in with no longer holds.
 */
export async function startSession(
  { userId, method }: { userId: string; method: SignInMethod },
  request: RequestDetails,
  confirm: (tx: Transaction) => Promise<void>,
): Promise<string | undefined> {
  const sessionId = randomUUID();
  const viewer = await loadViewer(userId, { ...request, sessionId });
  if (!viewer) return undefined;
  const expiresAt = new Date(Date.now() + SESSION_SECONDS * 1000);
  await actAs(viewer, () =>
    inTransaction(async (tx) => {
      await confirm(tx);
      await tx.session.create({ data: { id: sessionId, userId, expiresAt } });
      await tx.$recordEvent({ ...signInEvent("login", viewer.actor), details: { method } });
    }),
  );
  return sessionId;
}

/** Checks a password and starts a session, whose id it returns. Only failures count to the limits. */
export async function signIn(
  credentials: { email: string; password: string },
  request: RequestDetails,
): Promise<string> {
  const email = credentials.email.trim().toLowerCase();
  const limits = attemptLimits(email, request.ip);
  for (const limit of limits) {
    if (!(await consume(limit))) {
      throw new Refusal(`Too many attempts. Try again in ${WINDOW_MINUTES} minutes.`, 429);
    }
  }
  const isPlausible = email.length <= MAX_EMAIL_LENGTH && !email.includes("\0");
  const user = isPlausible
    ? await acrossOrganizations(() => db.user.findUnique({ where: { email } }))
    : null;
  const password = credentials.password.slice(0, MAX_PASSWORD_LENGTH + 1);
  const matches = await verifyPassword(password, user?.passwordHash ?? null);

  async function refuse(cause: string, refusal = new Refusal(WRONG, 401)): Promise<never> {
    // An email that nobody has belongs in no organization's trail.
    if (user) await recordFailedSignIn(user, request, { method: "password", cause });
    throw refusal;
  }

  if (!runtime().options.allowsPasswords)
    return refuse("Password sign-in is off", new Refusal(PASSWORDS_ARE_OFF, 403));
  if (!user || !matches) return refuse("Wrong password");
  const sessionId = await startSession(
    { userId: user.id, method: "password" },
    request,
    async (tx) => {
      // Check again that the password is unchanged. Hashing is slow, and a change made meanwhile
      // would have ended every session but this new one.
      const [current] = await tx.$queryRaw<{ hash: string | null }[]>`
      select password_hash as hash from trailbook.users where id = ${user.id}::uuid for share`;
      if (current?.hash !== user.passwordHash) throw new Refusal(WRONG, 401);
    },
  );
  if (!sessionId) return refuse("The user is disabled");
  await Promise.all(limits.map(refund));
  return sessionId;
}

/** Returns how many there were. */
export async function endSessions(
  tx: Transaction,
  where: Prisma.SessionWhereInput,
  request?: RequestDetails,
): Promise<number> {
  await endImpersonations(tx, where, { request, reason: "The sign-in ended." });
  return (await tx.session.deleteMany({ where })).count;
}

export async function signOut(sessionId: string, request: RequestDetails = {}): Promise<void> {
  const session = await db.session.findUnique({ where: { id: sessionId } });
  const viewer =
    session &&
    (await loadViewer(session.userId, { ...request, sessionId }, { evenIfDisabled: true }));
  if (!viewer) return;
  await actAs(viewer, () =>
    inTransaction(async (tx) => {
      const ended = await endSessions(tx, { id: sessionId }, request);
      if (ended > 0) await tx.$recordEvent(signInEvent("logout", viewer.actor));
    }),
  );
}

export async function forgetExpiredSessions(): Promise<void> {
  await inTransaction((tx) => endSessions(tx, { expiresAt: { lt: new Date() } }));
}

export async function viewerOfSession(
  sessionId: string,
  request: RequestDetails,
): Promise<Viewer | undefined> {
  const session = await db.session.findUnique({
    where: { id: sessionId, expiresAt: { gt: new Date() } },
  });
  const viewer = session && (await loadViewer(session.userId, { ...request, sessionId }));
  return viewer ? actingViewer(viewer, session) : undefined;
}
