// The SQL that all tables share. It is installed whenever its source changes.

import { createHash } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { escapeLiteral, type ClientBase } from "pg";

const SQL_FOLDER = new URL("./sql/", import.meta.url);
const GENERATOR_FOLDER = new URL("./generate/", import.meta.url);
/** Each subject keeps its SQL beside its code. */
const OTHER_SQL = [
  "../coverage/coverage.sql",
  "../undo/sql/check.sql",
  "../undo/sql/write.sql",
  "../policy/installation.sql",
  "../read/filter/source.sql",
  "../read/filter/tenant-view.sql",
  "../read/past-state/current-record.sql",
  "../read/search-index/segments.sql",
  "../read/tenants.sql",
  "../retention/periods.sql",
  "../retention/retention.sql",
];

async function readFolder(folder: URL): Promise<string[]> {
  const files = (await readdir(folder)).filter((file) => !file.endsWith(".test.ts")).sort();
  return Promise.all(files.map((file) => readFile(new URL(file, folder), "utf8")));
}

async function readSource(): Promise<{ sql: string; version: string }> {
  const sql = [
    ...(await readFolder(SQL_FOLDER)),
    ...(await Promise.all(
      OTHER_SQL.map((file) => readFile(new URL(file, import.meta.url), "utf8")),
    )),
    "revoke all on all functions in schema trailbook_audit from public;",
  ].join("\n");
  const generator = (await readFolder(GENERATOR_FOLDER)).join("\n");
  return {
    sql,
    version: `Trailbook functions ${createHash("sha256").update(sql).update(generator).digest("hex")}`,
  };
}

let source: ReturnType<typeof readSource> | undefined;

/** Read once, since a server must go on with its own version while its files are upgraded. */
export function sharedSource(): ReturnType<typeof readSource> {
  return (source ??= readSource());
}

/** Whether the database has this version of the shared SQL and of the generator. */
export async function isInstalled(owner: ClientBase): Promise<boolean> {
  const { rows } = await owner.query<{ installed: string | null }>(
    "select obj_description('trailbook_audit'::regnamespace, 'pg_namespace') as installed",
  );
  return rows[0]?.installed === (await sharedSource()).version;
}

/** It replaces the trail's own triggers, which locks the trail. Call it in a transaction. */
export async function installFunctions(owner: ClientBase): Promise<void> {
  const { sql, version } = await sharedSource();
  // The functions refer to each other in both directions.
  await owner.query(
    `set local check_function_bodies = off;
     ${sql};
     comment on schema trailbook_audit is ${escapeLiteral(version)}`,
  );
}
