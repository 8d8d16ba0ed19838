// Sets up the README's example: a database, the server in one folder and an application in another.

import assert from "node:assert/strict";
import { cp, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import type { Entry } from "../../lib/audit/entry";
import { withConnection } from "../../lib/db/connect";
import { tool, type Project, type Server } from "./project";
import { fillIn, readme } from "./readme";
import { findEntries, passwordIn, signIn } from "./visit";

const HOST = path.join(import.meta.dirname, "host");

export interface Example {
  app: Project;
  trailbook: Project;
  server: Server;
  /** The shop's database, as a superuser. */
  superuserUrl: string;
  /** The API key of the README's admin, who reads shop 1. */
  key: string;
  /** Fetches a page as that admin. */
  open(route: string): Promise<string>;
  find(filter: string): Promise<Entry[]>;
}

export async function installApp(app: Project): Promise<void> {
  await cp(HOST, app.folder, { recursive: true });
  await app.run(readme.app.install);
  await writeFile(path.join(app.folder, "src/db.ts"), readme.code);
  await app.run(`${tool("prisma")} generate`);
  await app.run(tool("tsc"));
}

/** The database that the README starts from, whose owner is no superuser. */
async function createShop(serverUrl: string): Promise<string> {
  await withConnection(serverUrl, async (admin) => {
    await admin.query("create role shop_owner");
    await admin.query("create database shop owner shop_owner");
  });
  const url = new URL(serverUrl);
  url.pathname = "/shop";
  const tables = await readFile(path.join(HOST, "prisma/tables.sql"), "utf8");
  await withConnection(url.href, (admin) => admin.query(`set role shop_owner; ${tables}`));
  return url.href;
}

/** Runs an `export` of the README with the throwaway database's address, and keeps its value. */
async function setUrl(project: Project, command: string, host: string): Promise<void> {
  const filled = fillIn(command, /localhost:5432/, host);
  project.env.DATABASE_URL = await project.run(`${filled} && printenv DATABASE_URL`);
}

/** Follows the README from after its installs. */
export async function startExample(
  app: Project,
  trailbook: Project,
  databaseUrl: string,
): Promise<Example> {
  const superuserUrl = await createShop(databaseUrl);
  await withConnection(superuserUrl, (admin) => admin.query(readme.roles));
  const { host } = new URL(databaseUrl);
  await setUrl(trailbook, readme.server.setUrl, host);
  await setUrl(app, readme.app.setUrl, host);

  const password = passwordIn(await trailbook.run(readme.server.user));
  await trailbook.run(readme.server.attach);
  const server = await trailbook.start(readme.server.start);

  const email = /--email (\S+)/.exec(readme.server.user)?.[1] ?? assert.fail("No --email.");
  const key = await trailbook.run(`npx trailbook keys create --user ${email}`);
  const open = await signIn(server, email, password);
  const find = (filter: string) => findEntries(server, key, filter);
  return { app, trailbook, server, superuserUrl, key, open, find };
}

/** Runs one function of the application's `steps.ts`, and returns its result. */
export async function runStep(app: Project, name: string): Promise<unknown> {
  return JSON.parse(await app.run(`node build/main.js ${name}`));
}
