// The SQL that all tables share. It is installed whenever its source changes.

import { createHash } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { escapeLiteral, type ClientBase } from "pg";
import { isCaptureOnly } from "../shared/store-link";

const SQL_FOLDER = new URL("./sql/", import.meta.url);
const GENERATOR_FOLDER = new URL("./generate/", import.meta.url);
/** Each subject keeps its SQL beside its code. */
const OTHER_SQL = [
  "../coverage/coverage.sql",
  "../undo/sql/entries.sql",
  "../undo/sql/check.sql",
  "../undo/sql/write.sql",
  "../policy/installation.sql",
  "../read/filter/tenant-view.sql",
  "../read/past-state/current-record.sql",
  "../retention/periods.sql",
];
/** What an application's database lacks when its trail is in a store. */
const TRAIL_SQL = [
  "../read/filter/source.sql",
  "../read/search-index/segments.sql",
  "../read/tenants.sql",
  "../retention/retention.sql",
  "../store/store.sql",
];

async function readFolder(folder: URL): Promise<string[]> {
  const files = (await readdir(folder)).filter((file) => !file.endsWith(".test.ts")).sort();
  return Promise.all(files.map((file) => readFile(new URL(file, folder), "utf8")));
}

async function readFiles(files: string[]): Promise<string> {
  const texts = files.map((file) => readFile(new URL(file, import.meta.url), "utf8"));
  return (await Promise.all(texts)).join("\n");
}

async function readSource(): Promise<{ capture: string; trail: string; version: string }> {
  const capture = [...(await readFolder(SQL_FOLDER)), await readFiles(OTHER_SQL)].join("\n");
  const trail = await readFiles(TRAIL_SQL);
  const generator = (await readFolder(GENERATOR_FOLDER)).join("\n");
  const digest = createHash("sha256").update(capture).update(trail).update(generator).digest("hex");
  return { capture, trail, version: `Trailbook functions ${digest}` };
}

let source: ReturnType<typeof readSource> | undefined;

/** Read once, since a server must go on with its own version while its files are upgraded. */
function sharedSource(): ReturnType<typeof readSource> {
  return (source ??= readSource());
}

/** The SQL that this database should have. */
export async function sourceFor(owner: ClientBase): Promise<string> {
  const { capture, trail } = await sharedSource();
  return (await isCaptureOnly(owner)) ? capture : `${capture}\n${trail}`;
}

export async function trailFunctionNames(): Promise<string[]> {
  const { trail } = await sharedSource();
  return trail.match(/(?<=create or replace function trailbook_audit\.)\w+/g) ?? [];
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
  const { version } = await sharedSource();
  // The functions refer to each other in both directions.
  const script = `set local check_function_bodies = off;
     ${await sourceFor(owner)};
     revoke all on all functions in schema trailbook_audit from public;
     comment on schema trailbook_audit is ${escapeLiteral(version)}`;
  // Citus passes on the whole text that a trigger came in, so each is sent by itself.
  for (const piece of script.split(/^(create or replace trigger [^;]+;)/m))
    await owner.query(piece);
}
