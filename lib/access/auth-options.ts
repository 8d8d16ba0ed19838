import type { AuthOptions } from "next-auth";
import Credentials from "next-auth/providers/credentials";
import { headers } from "next/headers";
import { runtime } from "../db/runtime";
import { troubleOf, TROUBLES } from "../db/trouble";
import { Refusal } from "./refusal";
import { reportFailure } from "./report-failure";
import { requestDetails } from "./request-details";
import { SESSION_SECONDS, signIn, signOut } from "./sessions";

declare module "next-auth" {
  interface Session {
    id?: string;
  }
}

async function authorize(credentials: Record<string, unknown> = {}): Promise<{ id: string }> {
  const email = String(credentials.email ?? "");
  const password = String(credentials.password ?? "");
  try {
    return { id: await signIn({ email, password }, requestDetails(await headers())) };
  } catch (error) {
    // next-auth sends the message to the browser.
    if (error instanceof Refusal) throw error;
    reportFailure(error);
    const trouble = troubleOf(error);
    const reason = trouble ? TROUBLES[trouble].title : "Signing in is not possible right now";
    throw new Error(`${reason}. Try again shortly.`);
  }
}

/** The cookie holds nothing but the id of a row in `sessions`, so that it can be ended from here. */
export function authOptions(): AuthOptions {
  return {
    secret: runtime().secret,
    session: { strategy: "jwt", maxAge: SESSION_SECONDS },
    pages: { signIn: "/login", error: "/login" },
    providers: [Credentials({ credentials: { email: {}, password: {} }, authorize })],
    callbacks: { session: ({ session, token }) => ({ expires: session.expires, id: token.sub }) },
    events: {
      async signOut({ token }) {
        if (token?.sub) await signOut(token.sub, requestDetails(await headers()));
      },
    },
    logger: {
      error(code, details) {
        // A cookie from another installation on this host is a visitor who is signed out, not a fault.
        if (code !== "JWT_SESSION_ERROR")
          reportFailure(details instanceof Error ? details : details.error);
      },
      warn() {},
    },
  };
}
