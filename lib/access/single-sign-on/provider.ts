import type { User } from "next-auth";
import type { OAuthConfig } from "next-auth/providers/oauth";
import { cookies, headers } from "next/headers";
import type { RuntimeOptions } from "../../db/runtime";
import { log } from "../../log/log";
import { reportFailure } from "../report-failure";
import { requestDetails } from "../request-details";
import { admit } from "./admit";
import { readIdentity, withUserinfo } from "./identity";
import { INVITE_COOKIE, PROVIDER_ID } from "./names";
import { SingleSignOnRefusal } from "./problems";

const TIMEOUT_MS = 10_000;

const withoutEndSlash = (address: string): string => address.replace(/\/$/, "");

/** next-auth puts this `id` in the cookie, so it is a session's and never the provider's subject. */
async function sessionFor(claims: unknown): Promise<User> {
  try {
    const inviteToken = (await cookies()).get(INVITE_COOKIE)?.value || undefined;
    return { id: await admit(readIdentity(claims), requestDetails(await headers()), inviteToken) };
  } catch (error) {
    // next-auth would drop an error that is thrown here, and show the sign-in page with no reason.
    const isRefusal = error instanceof SingleSignOnRefusal;
    if (isRefusal) log.warn({ cause: error.message }, "Single sign-on was refused");
    else reportFailure(error);
    return { id: "none", problem: isRefusal ? error.code : "failed" };
  }
}

/** The provider is first contacted when someone signs in, so the server starts without it. */
export function oidcProvider(
  { issuer, clientId, clientSecret }: NonNullable<RuntimeOptions["oidc"]>,
  publicUrl: string,
): OAuthConfig<Record<string, unknown>> {
  // next-auth's own follows the request's headers, and the provider accepts only what is registered.
  const redirectUri = `${publicUrl}/api/auth/callback/${PROVIDER_ID}`;
  return {
    id: PROVIDER_ID,
    name: "Single sign-on",
    type: "oauth",
    wellKnown: `${withoutEndSlash(issuer)}/.well-known/openid-configuration`,
    clientId,
    clientSecret,
    checks: ["pkce", "state", "nonce"],
    httpOptions: { timeout: TIMEOUT_MS },
    authorization: { params: { scope: "openid email profile", redirect_uri: redirectUri } },
    token: {
      async request({ client, params, checks }) {
        // openid-client believes whatever issuer the discovery document names.
        const named = client.issuer.metadata.issuer;
        if (withoutEndSlash(named) !== withoutEndSlash(issuer))
          throw new Error(
            `The provider calls itself ${named}, which is not TRAILBOOK_OIDC_ISSUER.`,
          );
        return { tokens: await client.callback(redirectUri, params, checks) };
      },
    },
    userinfo: {
      request({ client, tokens }) {
        // Only with the whole set is userinfo's subject compared with the ID token's.
        const tokenSet = tokens as Awaited<ReturnType<typeof client.callback>>;
        return withUserinfo(tokenSet.claims(), async () =>
          client.issuer.metadata.userinfo_endpoint ? client.userinfo(tokenSet) : {},
        );
      },
    },
    profile: sessionFor,
  };
}
