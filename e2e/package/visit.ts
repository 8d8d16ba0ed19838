// Reads a running Trailbook over HTTP.

import assert from "node:assert/strict";
import type { Entry } from "../../lib/audit/entry";
import type { Server } from "./project";

export const PATIENCE_MS = 60_000;

export function request(server: Server, route: string, key?: string): Promise<Response> {
  return fetch(new URL(route, server.url), {
    headers: key ? { Authorization: `Bearer ${key}` } : {},
    signal: AbortSignal.timeout(PATIENCE_MS),
  });
}

export async function get(server: Server, route: string, key?: string): Promise<Response> {
  const response = await request(server, route, key);
  assert.equal(response.status, 200, `${route} answered ${response.status}.`);
  return response;
}

/** The entries that match a filter, oldest first. */
export async function findEntries(server: Server, key: string, filter: string): Promise<Entry[]> {
  const response = await get(server, `/api/audit-logs?limit=100&${filter}`, key);
  return (await response.json()).audit_logs.reverse();
}

/** Signs in as the login form does. The result fetches a page in that session. */
export async function signIn(
  server: Server,
  email: string,
  password: string,
): Promise<(route: string) => Promise<string>> {
  const cookiesOf = ({ headers }: Response): string =>
    headers
      .getSetCookie()
      .map((cookie) => cookie.split(";")[0])
      .join("; ");
  const form = await get(server, "/api/auth/csrf");
  const { csrfToken } = await form.json();
  const answer = await fetch(`${server.url}/api/auth/callback/credentials`, {
    method: "POST",
    headers: { Cookie: cookiesOf(form), Origin: server.url },
    body: new URLSearchParams({ csrfToken, email, password }),
    redirect: "manual",
  });
  return async (route) => {
    const page = await fetch(new URL(route, server.url), {
      headers: { Cookie: cookiesOf(answer) },
      redirect: "manual",
    });
    assert.equal(page.status, 200, `${route} answered ${page.status}.`);
    return page.text();
  };
}

export function passwordIn(output: string): string {
  return /^Password: (.+)$/m.exec(output)?.[1] ?? assert.fail(`No password in:\n${output}`);
}
