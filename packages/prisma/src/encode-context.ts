import type { AuditContext } from "./context";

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
    if (typeof member !== "object" || member === null || Array.isArray(member)) return member;
    // Keys are not cut, as their end may be what marks them as secret.
    return Object.fromEntries(
      Object.entries(member).map(([name, inner]) => [storableText(name, Infinity), inner]),
    );
  });
}

/** The context as the triggers read it: JSON whose keys are columns of the entries table. */
export function encodeContext(
  { actor, request, intent, at }: AuditContext,
  table: string | undefined,
): string {
  const context = {
    organization_id: actor?.organizationId,
    actor_type: actor?.type,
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
    model: intent && table,
    created_at: at,
  };
  // This runs for every write, and nearly every context is fit to store as it is.
  const text = JSON.stringify(context);
  const isShort = Object.values(context).every(
    (value) => typeof value !== "string" || value.length <= MAX_TEXT_LENGTH,
  );
  return isShort && !context.details && !text.includes("\\u") ? text : toStorableJson(context);
}
