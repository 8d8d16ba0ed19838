/** Why someone whom the provider knows is refused: `cause` for the trail, `message` for them. */
export const REFUSALS = {
  no_email: {
    cause: "The provider gave no email",
    message:
      "Your identity provider did not give a usable email address. Ask its administrator to share it with Trailbook.",
  },
  unverified: {
    cause: "The email is not verified",
    message:
      "Your identity provider does not say that your email address is verified. Verify it there, or ask its administrator.",
  },
  unknown: {
    cause: "No user or invitation has the email",
    message: "Your email address has no account or invitation here. Ask an admin to invite you.",
  },
  disabled: {
    cause: "The user is disabled",
    message: "Your account is disabled. Ask an admin to enable it.",
  },
  linked_to_another: {
    cause: "The user is linked to another identity",
    message:
      "The account with your email address is linked to another identity. Ask an admin to unlink it.",
  },
  contested: {
    cause: "The email was invited elsewhere",
    message:
      "One organization invited your email address, and another has an account with it. Ask whoever runs Trailbook.",
  },
  has_account: {
    cause: "They have an account already",
    message: "You have an account already, so you cannot accept this invitation.",
  },
  invite_closed: {
    cause: "The invitation is no longer open",
    message: "Your invitation has expired, was revoked or was used already. Ask for a new one.",
  },
  invite_for_another: {
    cause: "The invitation is for another email",
    message:
      "The invitation is for another email address than the one that you signed in with at your identity provider.",
  },
  invite_link_needed: {
    cause: "The invitation's link is needed",
    message:
      "More than one organization has invited you. Open the link of the one you want to join.",
  },
  changed: {
    cause: "The user changed during the sign-in",
    message: "Your account changed while you were signing in. Try again.",
  },
} as const;

export type RefusalCode = keyof typeof REFUSALS;

export class SingleSignOnRefusal extends Error {
  constructor(readonly code: RefusalCode) {
    super(REFUSALS[code].cause);
  }
}

const MESSAGES = new Map<unknown, string>([
  ...Object.entries(REFUSALS).map(([code, { message }]) => [code, message] as const),
  // These three are next-auth's codes.
  ["OAuthSignin", "The identity provider cannot be reached. Try again shortly."],
  ["Callback", "The identity provider did not sign you in. It was cancelled or refused there."],
  [
    "OAuthCallback",
    "The sign-in took too long, or the identity provider's answer could not be confirmed. Try again.",
  ],
]);

/** The code comes from the address, where anyone can put anything, so it is never shown itself. */
export function problemMessage(code: unknown): string {
  return MESSAGES.get(code) ?? "Signing in did not work. Try again shortly.";
}
