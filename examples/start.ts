// Sets up the example in the working folder as the guide does, and runs it with Trailbook beside it.

import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { withConnection } from "../lib/db/connect";
import { openEmbedded } from "../lib/db/embedded/open-embedded";
import { freePort } from "../lib/db/free-port";
import { PROJECT_ROOT } from "../lib/project.js";

const OPERATOR = "you@example.com";
const KEY_FILE = ".trailbook/example-key";
const TRAILBOOK = "node_modules/trailbook/lib/cli/trailbook.js";
const NEXT = "node_modules/next/dist/bin/next";
const PRISMA = path.join(PROJECT_ROOT, "node_modules/prisma/build/index.js");

type Env = Record<string, string>;

const newSecret = (): string => randomBytes(24).toString("hex");

/** Returns what the command printed. */
function run(command: string, args: string[], env: Env = {}): string {
  return execFileSync(command, args, {
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "inherit"],
    encoding: "utf8",
  }).trim();
}

function install(): void {
  console.log("Packing and installing Trailbook…");
  const folders = [".", "packages/prisma", "packages/react"].map((name) =>
    path.join(PROJECT_ROOT, name),
  );
  const tarballs = run("npm", [
    "pack",
    "--loglevel=error",
    "--foreground-scripts=false",
    ...folders,
  ]).split("\n");
  run("npm", ["install", "--no-save", ...tarballs.map((name) => `./${name}`)]);
}

/** Makes the tables if they are missing, and returns the address for a role that cannot touch the trail. */
async function prepareDatabase(ownerUrl: string): Promise<string> {
  const url = Object.assign(new URL(ownerUrl), { username: "orderly_app", password: newSecret() });
  await withConnection(ownerUrl, async (owner) => {
    const { rowCount } = await owner.query("select from pg_roles where rolname = 'orderly_app'");
    if (!rowCount) {
      await owner.query(`${readFileSync("prisma/migrations/0001_start/migration.sql", "utf8")};
        create role orderly_app login;
        grant connect on database ${owner.escapeIdentifier(owner.database ?? "")} to orderly_app;
        grant select, insert, update, delete on all tables in schema public to orderly_app;
        grant usage on all sequences in schema public to orderly_app`);
    }
    await owner.query(`alter role orderly_app password '${url.password}'`);
  });
  return url.href;
}

/** Runs `init` the first time, and returns an operator's key. */
function setUpTrailbook(env: Env): string {
  if (!existsSync(KEY_FILE)) {
    const said = run(
      "node",
      [TRAILBOOK, "init", "--yes", "--tenant", "Company", "--email", OPERATOR],
      env,
    );
    console.log(/^Created .*\nPassword: .*/m.exec(said)?.[0] ?? said);
    writeFileSync(KEY_FILE, run("node", [TRAILBOOK, "keys", "create", "--user", OPERATOR], env), {
      mode: 0o600,
    });
  }
  return readFileSync(KEY_FILE, "utf8");
}

const servers: ChildProcess[] = [];
const isRunning = ({ exitCode, signalCode }: ChildProcess): boolean =>
  exitCode === null && !signalCode;
const stopServers = (): void => servers.forEach((server) => server.kill());

async function serve(args: string[], env: Env, readyUrl: string): Promise<void> {
  const server = spawn("node", args, { env: { ...process.env, ...env }, stdio: "inherit" });
  servers.push(server);
  while (!(await fetch(readyUrl).catch(() => undefined))?.ok) {
    if (!isRunning(server)) throw new Error(`${args.join(" ")} ended before it was ready.`);
    await sleep(500);
  }
}

if (!existsSync("node_modules/@trailbook/react")) install();
run("node", [PRISMA, "generate"]);
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, stopServers);

const database = await openEmbedded(path.resolve(".trailbook/example-database"));
try {
  const [port, auditPort] = [process.env.PORT ?? "3000", String(await freePort())];
  // Two host names, since both keep their session in a cookie of next-auth's.
  const [url, auditUrl] = [`http://localhost:${port}`, `http://127.0.0.1:${auditPort}`];
  const trailbookEnv = {
    DATABASE_URL: database.ownerUrl,
    TRAILBOOK_EMBED_ORIGINS: url,
    TRAILBOOK_LOG_LEVEL: "warn",
  };
  const appEnv = {
    DATABASE_URL: await prepareDatabase(database.ownerUrl),
    AUDIT_URL: auditUrl,
    AUDIT_KEY: setUpTrailbook(trailbookEnv),
    NEXTAUTH_URL: url,
    NEXTAUTH_SECRET: newSecret(),
  };
  console.log("Building the application…");
  run("node", [NEXT, "build"], appEnv);
  await serve([TRAILBOOK, "start", "--port", auditPort], trailbookEnv, `${auditUrl}/api/health`);
  await serve(
    [NEXT, "start", "-H", "127.0.0.1", "-p", port],
    appEnv,
    `http://127.0.0.1:${port}/api/auth/csrf`,
  );
  console.log(`\nOrderly is at ${url} and its operator's Trailbook at ${auditUrl}`);
  console.log("Sign in as ann@acme.example or gus@globex.example.");
  await Promise.race(servers.map((server) => once(server, "exit")));
} finally {
  stopServers();
  await Promise.all(servers.filter(isRunning).map((server) => once(server, "exit")));
  await database.close();
}
