import { withIntent } from "../../../packages/prisma/src/context";
import type { Transaction } from "../../db/client";
import { endSessions } from "../sessions";

/** The user's next single sign-on finds them by email again. Whoever held the link is signed out. */
export async function unlinkUser(tx: Transaction, userId: string): Promise<void> {
  await withIntent({ action: "sso_unlinked" }, () =>
    tx.user.update({ where: { id: userId }, data: { ssoIssuer: null, ssoSubject: null } }),
  );
  await endSessions(tx, { userId });
}
