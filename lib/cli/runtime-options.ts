import type { RuntimeOptions } from "../db/runtime";
import { listeningUrl, type Settings } from "../settings";

export function runtimeOptionsOf(settings: Settings): Omit<RuntimeOptions, "extensions"> {
  const {
    TRAILBOOK_PUBLIC_URL: publicUrl = listeningUrl(settings),
    TRAILBOOK_SMTP_URL: smtpUrl,
    TRAILBOOK_SMTP_FROM: from = `trailbook@${new URL(publicUrl).hostname}`,
    TRAILBOOK_OIDC_ISSUER: issuer,
    TRAILBOOK_OIDC_CLIENT_ID: clientId = "",
    TRAILBOOK_OIDC_CLIENT_SECRET: clientSecret = "",
  } = settings;
  return {
    streamRanges: settings.TRAILBOOK_STREAM_ALLOWED,
    publicUrl,
    smtp: smtpUrl ? { url: smtpUrl, from } : undefined,
    oidc: issuer ? { issuer, clientId, clientSecret } : undefined,
    allowsPasswords: settings.TRAILBOOK_PASSWORD_SIGN_IN === "on",
    verifyEverySeconds: settings.TRAILBOOK_VERIFY_EVERY,
  };
}
