import { z } from "zod";

const MAX_NAME_LENGTH = 200;

/** Who the provider says that someone is. */
export interface Identity {
  issuer: string;
  subject: string;
  /** In lower case, as users' and invitations' are. */
  email?: string;
  isEmailVerified: boolean;
  name?: string;
}

const CONTROL = /[\p{Cc}\p{Cs}]/gu;

const printable = z
  .string()
  .min(1)
  .refine((text) => text.search(CONTROL) < 0);

const claimsSchema = z.object({
  iss: printable,
  sub: printable.max(255),
  email: printable
    .max(254)
    // Lower case would turn a look-alike, such as the Kelvin sign, into someone else's letter.
    .refine((email) => email === email.normalize("NFC"))
    .trim()
    .toLowerCase()
    .optional()
    .catch(undefined),
  email_verified: z.unknown().optional(),
  name: z.string().catch(""),
});

/** Throws if there is no usable issuer or subject. Any other claim that is unusable counts as absent. */
export function readIdentity(claims: unknown): Identity {
  const { iss, sub, email, email_verified: verified, name } = claimsSchema.parse(claims);
  return {
    issuer: iss,
    subject: sub,
    email,
    // Some providers send it as text.
    isEmailVerified: verified === true || verified === "true",
    name: name.slice(0, MAX_NAME_LENGTH).replace(CONTROL, " ").trim() || undefined,
  };
}

type Claims = Record<string, unknown>;

/** Many providers keep the email out of the ID token, and give it only from userinfo. */
export async function withUserinfo(
  token: Claims,
  userinfo: () => Promise<Claims>,
): Promise<Claims> {
  if (token.email !== undefined && token.email_verified !== undefined) return token;
  const { email, email_verified, name = token.name } = await userinfo();
  // The two go together, or one address could be vouched for by what was said of another.
  return email === undefined ? { ...token, name } : { ...token, email, email_verified, name };
}
