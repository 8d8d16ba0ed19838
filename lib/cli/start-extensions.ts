import type { Pool } from "pg";
import { completeAdminRoles, retirePermissions } from "../access/align-roles";
import { listPermissions } from "../access/permissions";
import { isActive } from "../admin/active-extensions";
import type { Extension, SignIn, StartOptions } from "../admin/extension";
import { EXTENSIONS } from "../extensions";

async function hasTables(owner: Pool, { policies }: Extension): Promise<boolean> {
  const types = Object.values(policies).flatMap((policy) =>
    "type" in policy ? [policy.type] : [],
  );
  const { rowCount } = await owner.query(
    "select from trailbook_audit.audited_tables where policy ->> 'type' = any($1) and not policy ? 'attached'",
    [types],
  );
  return Boolean(rowCount);
}

/** Starts the extensions in use and brings the roles in line. Returns a sign-in to print, if there is one. */
export async function startExtensions(
  owner: Pool,
  options: StartOptions,
): Promise<SignIn | undefined> {
  let signIn: SignIn | undefined;
  for (const extension of EXTENSIONS) {
    if (isActive(extension)) signIn = (await extension.start(options)) ?? signIn;
    // While its tables are there, another instance may be serving it.
    else if (!(await hasTables(owner, extension)))
      await retirePermissions(listPermissions(extension.permissions));
  }
  await completeAdminRoles();
  return signIn;
}
