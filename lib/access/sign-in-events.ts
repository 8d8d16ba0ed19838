import type { Actor, RequestDetails } from "../../packages/prisma/src/context";
import type { AuditEvent } from "../../packages/prisma/src/middleware";
import { recordCapped } from "./record-capped";

const FAILURES_PER_HOUR = 20;

export type SignInMethod = "password" | "sso" | "link";

/** Something that happened to a user's sign-in, such as `login`. */
export function signInEvent(action: string, user: { id?: string; name: string }): AuditEvent {
  return {
    action,
    module: "security.sign_in",
    resourceType: "user",
    resourceId: user.id ?? "",
    resourceName: user.name,
  };
}

/** Whoever was refused is not known to be the account's owner, so they are not named. */
export function stranger(organizationId: string): Actor {
  return { type: "system", organizationId, name: "Unknown visitor" };
}

/** The account is a user, or an invitation that would have made one. */
export function recordFailedSignIn(
  account: { id: string; name: string; organizationId: string; type?: "invite" },
  request: RequestDetails,
  details: { method: SignInMethod; cause: string },
): Promise<void> {
  return recordCapped(
    { actor: stranger(account.organizationId), request },
    { ...signInEvent("login_failed", account), resourceType: account.type ?? "user", details },
    { key: account.id, perHour: FAILURES_PER_HOUR },
  );
}
