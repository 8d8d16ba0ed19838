import { withIntent, type RequestDetails } from "../../packages/prisma/src/context";
import type { Transaction } from "../db/client";
import type { Prisma, Session } from "../db/generated/client";
import { inTransaction } from "../db/runtime";
import { Refusal } from "./refusal";
import { signInEvent } from "./sign-in-events";
import { actAs, loadViewer, type Viewer } from "./viewer";

const IMPERSONATION_MS = 60 * 60_000;

export function mayImpersonate(viewer: Viewer): boolean {
  return viewer.superAdminOf.includes(viewer.actor.organizationId);
}

export async function startImpersonation(
  tx: Transaction,
  viewer: Viewer,
  user: { id: string; name: string },
): Promise<void> {
  const { count } = await tx.session.updateMany({
    where: { id: viewer.request.sessionId, userId: viewer.userId, impersonatedId: null },
    data: { impersonatedId: user.id, impersonatedUntil: new Date(Date.now() + IMPERSONATION_MS) },
  });
  if (count === 0) throw new Refusal("You are acting as someone else already. Reload the page.");
  await tx.$recordEvent(signInEvent("impersonation_started", user));
}

/** Ends the impersonations in the given sessions, each in the name of the super admin who began it. */
export async function endImpersonations(
  tx: Transaction,
  where: Prisma.SessionWhereInput,
  { request = {}, reason }: { request?: RequestDetails; reason?: string },
): Promise<void> {
  const sessions = await tx.session.findMany({
    where: { AND: where, impersonatedId: { not: null } },
  });
  for (const { id, userId, impersonatedId } of sessions) {
    const data = { impersonatedId: null, impersonatedUntil: null };
    const { count } = await tx.session.updateMany({ where: { id, impersonatedId }, data });
    const admin = await loadViewer(
      userId,
      { ...request, sessionId: id },
      { client: tx, evenIfDisabled: true },
    );
    if (count === 0 || !admin || !impersonatedId) continue;
    await actAs(admin, async () => {
      const user = await tx.user.findUnique({ where: { id: impersonatedId } });
      const event = signInEvent(
        "impersonation_ended",
        user ?? { id: impersonatedId, name: "(deleted)" },
      );
      await withIntent({ reason }, () => tx.$recordEvent(event));
    });
  }
}

export function endLapsedImpersonations(): Promise<void> {
  const lapsed = { impersonatedUntil: { lte: new Date() } };
  return inTransaction((tx) => endImpersonations(tx, lapsed, { reason: "Its hour ran out." }));
}

/** Whom the session's user is acting as, or the user themselves. */
export async function actingViewer(admin: Viewer, session: Session): Promise<Viewer> {
  if (!session.impersonatedId) return admin;
  const isLive = mayImpersonate(admin) && Number(session.impersonatedUntil) > Date.now();
  const user = isLive ? await loadViewer(session.impersonatedId, admin.request) : undefined;
  if (user) {
    return {
      ...user,
      actor: { ...user.actor, impersonator: { id: admin.userId, name: admin.actor.name } },
      superAdminOf: [],
      isOperator: false,
      organizations: user.organizations.slice(0, 1),
    };
  }
  const reason = "Its hour ran out, or one of the two lost their access.";
  await inTransaction((tx) => endImpersonations(tx, { id: session.id }, { reason }));
  return admin;
}
