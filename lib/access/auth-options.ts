import type { AuthOptions } from "next-auth";
import Credentials from "next-auth/providers/credentials";
import { headers } from "next/headers";
import type { RequestDetails } from "../../packages/prisma/src/context";
import { runtime } from "../db/runtime";
import { troubleOf, TROUBLES } from "../db/trouble";
import { log } from "../log/log";
import { Refusal } from "./refusal";
import { reportFailure } from "./report-failure";
import { requestDetails } from "./request-details";
import { SESSION_SECONDS, signIn, signOut } from "./sessions";
import { signInWithLink } from "./sign-in-links";
import { oidcProvider } from "./single-sign-on/provider";

declare module "next-auth" {
  interface Session {
    id?: string;
  }
  interface User {
    /** Why single sign-on did not let them in. */
    problem?: string;
  }
}

/** What a form that signs in is told: the id of a new session, or why there is none. */
async function authorize(
  start: (request: RequestDetails) => Promise<string>,
): Promise<{ id: string }> {
  try {
    return { id: await start(requestDetails(await headers())) };
  } catch (error) {
    // next-auth sends the message to the browser.
    if (error instanceof Refusal) throw error;
    reportFailure(error);
    const trouble = troubleOf(error);
    const reason = trouble ? TROUBLES[trouble].title : "Signing in is not possible right now";
    throw new Error(`${reason}. Try again shortly.`);
  }
}

function providers(): AuthOptions["providers"] {
  const { oidc, publicUrl } = runtime().options;
  return [
    // It stays when passwords are off, to refuse with a reason and record the attempt.
    Credentials({
      credentials: { email: {}, password: {} },
      authorize(form) {
        const given = { email: String(form?.email ?? ""), password: String(form?.password ?? "") };
        return authorize((request) => signIn(given, request));
      },
    }),
    Credentials({
      id: "link",
      credentials: { token: {} },
      authorize: (form) => authorize((request) => signInWithLink(String(form?.token), request)),
    }),
    ...(oidc ? [oidcProvider(oidc, publicUrl)] : []),
  ];
}

/** The cookie holds nothing but the id of a row in `sessions`, so that it can be ended from here. */
export function authOptions(): AuthOptions {
  return {
    secret: runtime().secret,
    session: { strategy: "jwt", maxAge: SESSION_SECONDS },
    pages: { signIn: "/login", error: "/login" },
    providers: providers(),
    callbacks: {
      signIn: ({ user }) => (user.problem ? `/login?error=${user.problem}` : true),
      session: ({ session, token }) => ({ expires: session.expires, id: token.sub }),
    },
    events: {
      async signOut({ token }) {
        if (token?.sub) await signOut(token.sub, requestDetails(await headers()));
      },
    },
    logger: {
      error(code, details) {
        // A cookie from another installation on this host is a visitor who is signed out, not a fault.
        if (code === "JWT_SESSION_ERROR") return;
        const error = details instanceof Error ? details : details.error;
        if (code.includes("OAUTH")) log.warn({ error }, "Single sign-on failed");
        else reportFailure(error);
      },
      warn() {},
    },
  };
}
