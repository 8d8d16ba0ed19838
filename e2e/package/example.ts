// Sets up a shop with `attach` and two roles: the server in one folder and an application in another.

import { cp, readFile } from "node:fs/promises";
import path from "node:path";
import type { Entry } from "../../lib/audit/entry";
import { withConnection } from "../../lib/db/connect";
import { tool, type Project, type Server } from "./project";
import { findEntries, passwordIn, signIn } from "./visit";

const HOST = path.join(import.meta.dirname, "host");

export interface Example {
  app: Project;
  trailbook: Project;
  server: Server;
  /** The shop's database, as a superuser. */
  superuserUrl: string;
  /** The API key of the admin, who reads shop 1. */
  key: string;
  /** Fetches a page as that admin. */
  open(route: string): Promise<string>;
  find(filter: string): Promise<Entry[]>;
}

export async function installApp(app: Project): Promise<void> {
  await cp(HOST, app.folder, { recursive: true });
  await app.run("npm install ../trailbook-prisma-0.1.0.tgz");
  await app.run(`${tool("prisma")} generate`);
  await app.run(tool("tsc"));
}

/** The shop's database, whose owner is no superuser. */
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

export async function startExample(
  app: Project,
  trailbook: Project,
  databaseUrl: string,
): Promise<Example> {
  const superuserUrl = await createShop(databaseUrl);
  const roles = await readFile(path.join(HOST, "prisma/roles.sql"), "utf8");
  await withConnection(superuserUrl, (admin) => admin.query(roles));
  const { host } = new URL(databaseUrl);
  trailbook.env.DATABASE_URL = `postgresql://trailbook_owner:secret-1@${host}/shop`;
  app.env.DATABASE_URL = `postgresql://shop_app:secret-2@${host}/shop`;

  const email = "you@example.com";
  const password = passwordIn(
    await trailbook.run(`npx trailbook users create --email ${email} --org Acme --org-id 1`),
  );
  await trailbook.run("npx trailbook attach public.orders --org-column shop_id");
  const server = await trailbook.start("npx trailbook start");

  const key = await trailbook.run(`npx trailbook keys create --user ${email}`);
  const open = await signIn(server, email, password);
  const find = (filter: string) => findEntries(server, key, filter);
  return { app, trailbook, server, superuserUrl, key, open, find };
}

/** Runs one function of the application's `steps.ts`, and returns its result. */
export async function runStep(app: Project, name: string): Promise<unknown> {
  return JSON.parse(await app.run(`node build/main.js ${name}`));
}
