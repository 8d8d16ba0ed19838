// Whoever owns the trail or an audited table could alter the one or switch off the other's triggers.

import { escapeIdentifier, type Client } from "pg";
import type { Catalog } from "../audit/policy/read-catalog";
import { routingSuffix } from "../db/app-role";

/** Warns if the application's role could do so, and gives the SQL for one that cannot. */
export async function adviseOnRoles(
  owner: Client,
  catalog: Catalog,
  applicationUrl: string | undefined,
): Promise<string[]> {
  const url = applicationUrl && URL.canParse(applicationUrl) ? new URL(applicationUrl) : undefined;
  const user =
    url?.searchParams.get("user") ??
    (url?.username ? decodeURIComponent(url.username) : (owner.user ?? ""));
  const suffix = await routingSuffix(owner);
  const role = suffix && user.endsWith(suffix) ? user.slice(0, -suffix.length) : user;
  const { rows } = await owner.query<{ owner: string; isSafe: boolean | null }>(
    `select current_user::text as owner, (
       select not rolsuper and not pg_has_role(oid, current_user, 'member')
         and not exists (select from pg_class where oid = any($2) and pg_has_role(pg_roles.oid, relowner, 'member'))
       from pg_roles where rolname = $1
     ) as "isSafe"`,
    [role, [...catalog.values()].map(({ oid }) => oid)],
  );
  if (rows[0]?.isSafe) return [];

  const [migrator, runner] = [
    escapeIdentifier(rows[0]?.owner ?? ""),
    escapeIdentifier(`${owner.database}_app`),
  ];
  const schemas =
    [...new Set([...catalog.values()].map(({ schema }) => escapeIdentifier(schema)))].join(", ") ||
    "public";
  const rights = { TABLES: "SELECT, INSERT, UPDATE, DELETE", SEQUENCES: "USAGE, SELECT" };
  return [
    "",
    `Warning: if the application logs in as ${role}, it can alter the trail and switch capture off.`,
    `Give it a role of its own, and keep ${rows[0]?.owner} for migrations and for Trailbook:`,
    "",
    `  CREATE ROLE ${runner} LOGIN PASSWORD 'choose one';`,
    `  GRANT USAGE ON SCHEMA ${schemas} TO ${runner};`,
    ...Object.entries(rights).flatMap(([objects, verbs]) => [
      `  GRANT ${verbs} ON ALL ${objects} IN SCHEMA ${schemas} TO ${runner};`,
      `  ALTER DEFAULT PRIVILEGES FOR ROLE ${migrator} IN SCHEMA ${schemas} GRANT ${verbs} ON ${objects} TO ${runner};`,
    ]),
  ];
}
