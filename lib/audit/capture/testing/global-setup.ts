// Generates the test schemas' clients and their DDL, unless they are up to date.

import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { readFile, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import path from "node:path";
import { promisify } from "node:util";

const { resolve } = createRequire(import.meta.url);
const SCHEMA = path.join(import.meta.dirname, "schema.prisma");
const NOTES = path.join(import.meta.dirname, "notes/schema.prisma");
const SAAS = path.join(import.meta.dirname, "saas/schema.prisma");
export const SAAS_TABLES = path.join(import.meta.dirname, "saas/generated/tables.sql");
const TABLES = path.join(import.meta.dirname, "generated/tables.sql");

async function prisma(...args: string[]) {
  // `migrate diff` wants a URL but does not connect to it.
  const env = {
    ...process.env,
    DATABASE_URL: "postgresql://127.0.0.1/unused",
    CHECKPOINT_DISABLE: "1",
  };
  const cli = resolve("prisma/build/index.js");
  const { stdout } = await promisify(execFile)(process.execPath, [cli, ...args], { env });
  return stdout;
}

export default async function setup() {
  const hash = createHash("sha256");
  for (const file of [SCHEMA, NOTES, SAAS, import.meta.filename, resolve("prisma/package.json")]) {
    hash.update(await readFile(file));
  }
  const stamp = `-- ${hash.digest("hex")}\n`;
  if ((await readFile(TABLES, "utf8").catch(() => "")).startsWith(stamp)) return;

  const ddlOf = (schema: string) =>
    prisma("migrate", "diff", "--from-empty", "--to-schema", schema, "--script");
  const [ddl, saasDdl] = await Promise.all([
    ddlOf(SCHEMA),
    ddlOf(SAAS),
    ...[SCHEMA, NOTES, SAAS].map((schema) => prisma("generate", "--schema", schema)),
  ]);
  await writeFile(SAAS_TABLES, saasDdl);
  // Prisma cannot say that only one column of a reference is set null.
  await writeFile(TABLES, stamp + ddl.replace("ON DELETE SET NULL", '$& ("assignee_id")'));
}
