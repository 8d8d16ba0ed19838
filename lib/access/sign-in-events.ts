import type { Actor, RequestDetails } from "../../packages/prisma/src/context";
import type { AuditEvent } from "../../packages/prisma/src/middleware";
import { recordCapped } from "./record-capped";

const FAILURES_PER_HOUR = 20;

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

/** Whoever typed a wrong password is not known to be the account's owner, so they are not named. */
export function stranger(organizationId: string): Actor {
  return { type: "system", organizationId, name: "Unknown visitor" };
}

export function recordFailedSignIn(
  user: { id: string; name: string; organizationId: string },
  request: RequestDetails,
  cause: string,
): Promise<void> {
  return recordCapped(
    { actor: stranger(user.organizationId), request },
    { ...signInEvent("login_failed", user), details: { cause } },
    { key: user.id, perHour: FAILURES_PER_HOUR },
  );
}
