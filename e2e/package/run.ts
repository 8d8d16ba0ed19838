// What `npm run test:package` runs: the packages, installed as a user would install them.
// Arguments choose parts: `client`, `tarball` (which includes `client`), `clone` or `git`.

import assert from "node:assert/strict";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { openThrowaway } from "../../lib/db/embedded/open-throwaway";
import { PROJECT_ROOT } from "../../lib/server/build";
import { forgetSettings } from "../support/environment";
import { check, totals } from "./check";
import { checkApplication } from "./check-application";
import { checkClient, checkFreshClone, checkReact } from "./check-client";
import { checkNextSaas } from "./check-next-saas";
import { checkProduct } from "./check-product";
import { checkPromises, checkProof } from "./check-promises";
import { installApp, startExample, type Example } from "./example";
import { Project } from "./project";

forgetSettings();
// `npm run` sets these for the checkout, and they would misdirect or silence the installs.
delete process.env.npm_config_local_prefix;
delete process.env.npm_config_loglevel;
process.env.npm_config_prefer_offline = "true";
process.env.npm_config_audit = "false";
// If the install gave no `trailbook` command, npx must fail and not fetch one.
process.env.npm_config_yes = "false";

async function checkExample(app: Project, trailbook: Project): Promise<void> {
  const database = await openThrowaway();
  try {
    let example: Example;
    const isUp = await check("shop: attaches a table and starts, with two roles", async () => {
      example = await startExample(app, trailbook, database.ownerUrl);
    });
    if (!isUp) return;
    await checkPromises(example);
    await checkApplication(example);
    await checkProof(example);
    await check("shop: the server stops, having complained of nothing", example.server.stop);
  } finally {
    await trailbook.stopEverything();
    await database.close();
  }
}

// The tarballs go beside the projects, where the README's commands look for them.
async function fromTarball(top: Project): Promise<void> {
  if (!(await checkClient(top))) return;
  const [app, trailbook] = [top.inside("shop"), top.inside("audit")];
  const [hasReact, hasApp, hasServer] = await Promise.all([
    checkReact(top),
    check("shop: the application installs and compiles, without the server", async () => {
      await installApp(app);
      assert.doesNotMatch(await app.run("ls node_modules"), /^(trailbook|next)$/m);
    }),
    check("tarball: packs and installs, without the client package", async () => {
      await top.run(`npm pack "${PROJECT_ROOT}"`);
      await trailbook.run("npm init --yes");
      await trailbook.run("npm install ../trailbook-0.1.0.tgz");
      assert.doesNotMatch(await trailbook.run("ls node_modules"), /@trailbook/);
    }),
  ]);
  if (!hasServer) return;
  const nextSaas = hasReact && checkNextSaas(top.inside("next-saas"));
  await checkProduct("tarball", trailbook);
  // That vault vouches for the embedded database, and would report the shop's as rolled back.
  await rm(path.join(trailbook.folder, ".trailbook"), { recursive: true, force: true });
  await Promise.all([nextSaas, hasApp && checkExample(app, trailbook)]);
}

async function fromGit(top: Project): Promise<void> {
  const project = top.inside("from-git");
  const isInstalled = await check(
    "git: installs the last commit, with trailbook/prisma",
    async () => {
      const commit = await project.run(`git -C "${PROJECT_ROOT}" rev-parse HEAD`);
      const url = `git+${pathToFileURL(path.resolve(PROJECT_ROOT))}#${commit}`;
      await project.run("npm init --yes");
      await project.run(`npm install "${url}"`);
      await project.run(`node -e "require('trailbook/prisma'); import('trailbook/prisma')"`);
    },
  );
  if (isInstalled) await checkProduct("git", project);
}

const PARTS = {
  client: checkClient,
  tarball: fromTarball,
  clone: (top: Project) => checkFreshClone(top.inside("clone")),
  git: fromGit,
};
const chosen = process.argv.length > 2 ? process.argv.slice(2) : ["tarball", "clone", "git"];
for (const name of chosen) {
  assert(Object.hasOwn(PARTS, name), `The parts are ${Object.keys(PARTS).join(", ")}.`);
}

function stopEverything(): Promise<unknown> {
  return Promise.all(Project.all.map((project) => project.stopEverything()));
}

// The commands are in process groups of their own, which a Ctrl-C here does not reach.
for (const signal of ["SIGINT", "SIGTERM"]) {
  process.on(signal, () => {
    totals.failed += 1;
    Project.isInterrupted = true;
    void stopEverything();
  });
}

const top = new Project(await mkdtemp(path.join(tmpdir(), "trailbook-package-")));
for (const result of await Promise.allSettled(chosen.map((name) => PARTS[name](top)))) {
  if (result.status === "fulfilled") continue;
  console.error(result.reason);
  totals.failed += 1;
}
await stopEverything();
await rm(top.folder, { recursive: true, force: true });
console.log(`\npackage: ${totals.passed} passed, ${totals.failed} failed`);
process.exitCode = totals.failed > 0 ? 1 : 0;
