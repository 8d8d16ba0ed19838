import { withIntent } from "../../packages/prisma/src/context";
import { db, inTransaction } from "../db/runtime";
import { demandPasswordsOn } from "./password-sign-in";
import { hashPassword, verifyPassword } from "./passwords";
import { consume } from "./rate-limit";
import { Refusal } from "./refusal";
import { endSessions } from "./sessions";
import { demandOwnIdentity, type Viewer } from "./viewer";

const ATTEMPTS = { max: 10, windowMinutes: 15 };
const WRONG = "That is not your current password.";

/** Changes the viewer's own password, and signs them out everywhere else. */
export async function changePassword(
  viewer: Viewer,
  { current, password }: { current: string; password: string },
): Promise<void> {
  demandPasswordsOn();
  demandOwnIdentity(viewer);
  const { userId, request } = viewer;
  if (!(await consume({ ...ATTEMPTS, key: ["change password", userId] }))) {
    throw new Refusal(`Too many attempts. Try again in ${ATTEMPTS.windowMinutes} minutes.`, 429);
  }
  const user = await db.user.findUniqueOrThrow({ where: { id: userId } });
  if (!(await verifyPassword(current, user.passwordHash))) throw Refusal.ofField("current", WRONG);
  const data = { passwordHash: await hashPassword(password) };
  await inTransaction(async (tx) => {
    // Checking a password is slow, and a reset that was made meanwhile must stand.
    const { count } = await withIntent({ action: "password_changed" }, () =>
      tx.user.updateMany({ where: { id: userId, passwordHash: user.passwordHash }, data }),
    );
    if (count === 0) throw Refusal.ofField("current", WRONG);
    await endSessions(tx, { userId, id: { not: request.sessionId } });
  });
}
