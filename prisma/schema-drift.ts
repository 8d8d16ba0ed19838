import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { PROJECT_ROOT } from "../lib/server/build";

// Prisma would null every column of a composite reference, the organization included.
const COMPOSITE_SET_NULL = /FOREIGN KEY \("organization_id", ("\w+")\).* ON DELETE SET NULL/g;

/** The SQL that would bring a migrated database in line with the Prisma schema; empty if it is. */
export async function schemaDrift(url: string): Promise<string> {
  const { stdout } = await promisify(execFile)(
    process.execPath,
    [
      ...["node_modules/prisma/build/index.js", "migrate", "diff", "--script"],
      ...["--from-config-datasource", "--to-schema", "prisma/generated"],
    ],
    { cwd: PROJECT_ROOT, env: { ...process.env, DATABASE_URL: url, CHECKPOINT_DISABLE: "1" } },
  );
  return stdout
    .replace(/^--.*\n/gm, "")
    .replace(COMPOSITE_SET_NULL, "$& ($1)")
    .trim();
}
