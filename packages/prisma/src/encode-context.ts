import type { AuditContext } from "./context";
import type { IntentTarget } from "./intent-target";

const MAX_TEXT_LENGTH = 512;
export const MAX_REASON_LENGTH = 2000;

function storableText(text: string, maxLength = MAX_TEXT_LENGTH): string {
  return text.slice(0, maxLength).toWellFormed().replaceAll("\0", "\uFFFD");
}

/** PostgreSQL stores neither NUL nor half a surrogate pair, and a header must not fail a write. */
export function toStorableJson(value: unknown): string {
  return JSON.stringify(value, (key, member: unknown) => {
    if (typeof member === "string") {
      return storableText(member, key === "reason" ? MAX_REASON_LENGTH : MAX_TEXT_LENGTH);
    }
    if (typeof member === "bigint") return String(member);
    if (typeof member !== "object" || member === null || Array.isArray(member)) return member;
    // Keys are not cut, as their end may be what marks them as secret.
    return Object.fromEntries(
      Object.entries(member).map(([name, inner]) => [storableText(name, Infinity), inner]),
    );
  });
}

function isPlain(value: unknown, depth = 0): boolean {
  if (typeof value === "string") return value.length <= MAX_TEXT_LENGTH;
  if (typeof value !== "object" || value === null) return typeof value !== "bigint";
  return depth < 3 && Object.values(value).every((member) => isPlain(member, depth + 1));
}

/** The context as the triggers read it: JSON whose keys are columns of the entries table. */
export function encodeContext(
  { actor, request, intent, at, call }: AuditContext,
  target?: IntentTarget,
): string {
  const { needsActor = true, staysInOrganization = true } = call?.rules ?? {};
  const context = {
    // The triggers refuse a row of another organization under the first key, and not under the second.
    [staysInOrganization ? "organization_id" : "actor_organization_id"]:
      actor?.organizationId ?? undefined,
    actor_type: actor?.type ?? (needsActor ? undefined : "unknown"),
    user_id: actor?.id,
    user_name: actor?.name,
    user_email: actor?.email,
    user_role: actor?.role,
    impersonator_id: actor?.impersonator?.id,
    impersonator_name: actor?.impersonator?.name,
    details: actor?.details,
    request_id: request?.id,
    ip: request?.ip,
    user_agent: request?.userAgent,
    session_id: request?.sessionId,
    country: request?.country,
    region: request?.region,
    city: request?.city,
    action: intent?.action,
    reason: intent?.reason,
    approval_status: intent?.approvalStatus,
    ...target,
    created_at: at,
  };
  // This runs for every write, and nearly every context is fit to store as it is.
  const text = isPlain(context) ? JSON.stringify(context) : undefined;
  return text === undefined || text.includes("\\u") ? toStorableJson(context) : text;
}

/** The comment that carries an encoded context at the end of a statement has this as its value. */
export function toHex(encoded: string): string {
  return Buffer.from(encoded).toString("hex");
}
