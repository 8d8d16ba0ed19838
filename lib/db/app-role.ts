import { createHmac } from "node:crypto";
import { escapeIdentifier, escapeLiteral, type Client } from "pg";
import { grantTrailAccess } from "../audit/capture/grants";
import { isCaptureOnly } from "../audit/shared/store-link";
import { OperatorError } from "../operator-error";
import { withConnection } from "./connect";

const MAX_ROLE_NAME = 63;

// Roles belong to the whole server, which may hold several installations.
export function defaultAppRole({ database }: Client): string {
  return `trailbook_app${database === "trailbook" ? "" : `_${database}`}`.slice(0, MAX_ROLE_NAME);
}

function canConnect(url: string): Promise<boolean> {
  return withConnection(url, async () => true).catch(() => false);
}

/** The role that a connection has logged in as, which is not always the user that it named. */
export async function sessionRole(client: Client): Promise<string> {
  const { rows } = await client.query<{ role: string }>("select session_user::text as role");
  return rows[0]?.role ?? "";
}

/** Some poolers choose the server by the end of the user's name, as Supabase's does with ROLE.PROJECT. */
export async function routingSuffix(client: Client): Promise<string> {
  const role = await sessionRole(client);
  const suffix = client.user?.startsWith(role) ? client.user.slice(role.length) : "";
  return /^\W/.test(suffix) ? suffix : "";
}

/**
 * Makes the restricted role that the application logs in as, and returns its URL. Its password is
 * derived from the owner's, so every instance arrives at the same one without sharing a folder.
 */
export async function ensureAppRole(
  owner: Client,
  ownerUrl: string,
  secret: string,
): Promise<string> {
  const role = defaultAppRole(owner);
  const password = createHmac("sha256", owner.password || secret)
    .update(role)
    .digest("hex");
  const url = new URL(ownerUrl);
  url.username = url.password = "";
  url.searchParams.set("user", role + (await routingSuffix(owner)));
  url.searchParams.set("password", password);
  if (await canConnect(url.href)) return url.href;

  // A pooler may also know the database by another name.
  const { rows } = await owner.query<{ database: string; exists: boolean }>(
    "select current_database() as database, exists (select from pg_roles where rolname = $1)",
    [role],
  );
  try {
    await owner.query(
      `${rows[0]?.exists ? "alter" : "create"} role ${escapeIdentifier(role)} login password ${escapeLiteral(password)};
       grant connect on database ${escapeIdentifier(rows[0]?.database ?? "")} to ${escapeIdentifier(role)}`,
    );
  } catch (error) {
    throw new OperatorError(
      `Cannot set up the role ${role} (${(error as Error).message}). ` +
        "Give the owner CREATEROLE, or make a role and set TRAILBOOK_APP_DATABASE_URL (for a store, TRAILBOOK_APP_STORE_URL).",
    );
  }
  return url.href;
}

export function roleOf(url: string): Promise<string> {
  return withConnection(url, sessionRole);
}

export async function grantAppRights(owner: Client, role: string): Promise<void> {
  if (!(await isCaptureOnly(owner)))
    await owner.query(
      `grant usage on schema trailbook to ${escapeIdentifier(role)};
     grant select, insert, update, delete on all tables in schema trailbook to ${escapeIdentifier(role)}`,
    );
  await grantTrailAccess(owner, role);
}
