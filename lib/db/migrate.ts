// Prisma writes the migrations but does not apply them: `migrate deploy` needs an engine that is
// downloaded apart from the package, and a kill leaves its migration failed until someone resolves it.

import { existsSync } from "node:fs";
import { readdir, readFile } from "node:fs/promises";
import path from "node:path";
import type { ClientBase } from "pg";
import { isCaptureOnly } from "../audit/shared/store-link";
import { OperatorError } from "../operator-error";
import { PROJECT_ROOT } from "../project.js";
import type { DataExtension } from "./extension";

type Named = Pick<DataExtension, "name">;

export interface Migration {
  /** As it is recorded. An extension's starts with the extension's name and a slash. */
  name: string;
  file: string;
}

/** Trailbook's own, or an extension's. */
export function migrationsFolder(extension?: Named): string {
  return path.join(PROJECT_ROOT, extension ? `lib/${extension.name}` : "", "prisma/migrations");
}

export async function listMigrations(extension?: Named): Promise<Migration[]> {
  const folder = migrationsFolder(extension);
  const found = await readdir(folder, { withFileTypes: true });
  return found
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => name)
    .sort()
    .map((name) => ({
      name: extension ? `${extension.name}/${name}` : name,
      file: path.join(folder, name, "migration.sql"),
    }));
}

async function appliedMigrations(owner: ClientBase): Promise<string[]> {
  const { rowCount } = await owner.query(
    "select where to_regclass('trailbook_audit.migrations') is not null",
  );
  if (!rowCount) return [];
  const { rows } = await owner.query<{ name: string }>(
    "select name from trailbook_audit.migrations",
  );
  return rows.map(({ name }) => name);
}

export async function pendingMigrations(
  owner: ClientBase,
  extensions: Named[] = [],
): Promise<Migration[]> {
  const applied = await appliedMigrations(owner);
  // An extension's tables are where Trailbook's own are.
  if (await isCaptureOnly(owner)) extensions = [];
  const known = (await Promise.all([undefined, ...extensions].map(listMigrations))).flat();
  // The database may also hold an extension that this process does not use.
  const unknown = applied
    .filter(
      (name) => !name.includes("/") || extensions.some((used) => name.startsWith(`${used.name}/`)),
    )
    .find((name) => !known.some((migration) => migration.name === name));
  if (unknown) {
    throw new OperatorError(
      `The database is from a newer Trailbook (migration ${unknown}). Upgrade.`,
    );
  }
  return known.filter(({ name }) => !applied.includes(name));
}

/**
 * Applies the migrations that the database lacks. Call it inside a transaction. A change to capture's own
 * tables goes into a `capture.sql` beside the migration, which is all that runs where the trail is in a store.
 */
export async function applyMigrations(owner: ClientBase, extensions: Named[] = []): Promise<void> {
  const hasTrail = !(await isCaptureOnly(owner));
  for (const { name, file } of await pendingMigrations(owner, extensions)) {
    const capture = path.join(path.dirname(file), "capture.sql");
    if (existsSync(capture)) await owner.query(await readFile(capture, "utf8"));
    if (hasTrail) await owner.query(await readFile(file, "utf8"));
    await owner.query("insert into trailbook_audit.migrations (name) values ($1)", [name]);
  }
}
