// Makes a fresh clone able to run TypeScript. It runs before anything is installed, so it is plain
// JavaScript that imports no package. It writes to standard error alone, because some
// commands print a value for scripts to read.

import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { IS_INSTALLED, PROJECT_ROOT as root, registerTypeScript } from "../project.js";

/** @param {string} message @returns {never} */
function fail(message) {
  console.error(message);
  process.exit(1);
}

/** @param {string} file @returns {string} */
function read(file) {
  const absolute = path.join(root, file);
  return existsSync(absolute) ? readFileSync(absolute, "utf8") : "";
}

/** @param {string} file @returns {Record<string, { version?: string, optional?: boolean, devOptional?: boolean }>} */
function lockedPackages(file) {
  return JSON.parse(read(file) || "{}").packages ?? {};
}

function checkNode() {
  const [major = 0, minor = 0] = process.versions.node.split(".").map(Number);
  if (major < 20 || (major === 20 && minor < 19)) {
    fail(`Trailbook needs Node 20.19 or later, and this is ${process.versions.node}.`);
  }
}

function installPackages() {
  const installed = lockedPackages("node_modules/.package-lock.json");
  const isComplete = Object.entries(lockedPackages("package-lock.json")).every(
    ([name, { version, optional, devOptional }]) =>
      !name || optional || devOptional || installed[name]?.version === version,
  );
  if (isComplete) return;
  console.error("Installing packages…");
  // Under `npm pack --dry-run`, this npm would inherit that flag and install nothing.
  const flags = "--include=dev --no-dry-run --no-audit --no-fund --loglevel=error";
  const { status } = spawnSync(`npm ci ${flags}`, {
    cwd: root,
    shell: true,
    stdio: ["ignore", 2, 2],
  });
  if (status !== 0) fail("The packages could not be installed; see npm's message above.");
}

/** Trailbook's own schema files, and those in a `prisma` folder of an extension. @returns {string[]} */
function schemaFiles() {
  const extensions = readdirSync(path.join(root, "lib")).map((name) => `lib/${name}/prisma`);
  return ["prisma/schema", ...extensions]
    .filter((folder) => existsSync(path.join(root, folder)))
    .flatMap((folder) => readdirSync(path.join(root, folder)).map((file) => `${folder}/${file}`))
    .filter((file) => file.endsWith(".prisma"))
    .sort();
}

/** @param {string} command */
function runPrisma(command) {
  const { status, stderr } = spawnSync(
    process.execPath,
    ["node_modules/prisma/build/index.js", command],
    { cwd: root, encoding: "utf8" },
  );
  if (status !== 0) fail(stderr);
}

function generateClient() {
  const files = schemaFiles();
  const hash = createHash("sha256").update(read("node_modules/prisma/package.json"));
  for (const file of files) hash.update(file).update(read(file));
  const version = hash.digest("hex");
  const stamp = "lib/db/generated/.version";
  const assembled = path.join(root, "prisma/generated");
  if (read(stamp) === version && existsSync(assembled)) return;
  console.error("Generating the Prisma client…");
  rmSync(assembled, { recursive: true, force: true });
  mkdirSync(assembled);
  for (const file of files)
    writeFileSync(path.join(assembled, file.replaceAll("/", "-")), read(file));
  // Formatting adds the other side of each relation, so our models need not name an extension's.
  runPrisma("format");
  runPrisma("generate");
  writeFileSync(path.join(root, stamp), version);
}

process.env.NEXT_TELEMETRY_DISABLED = "1";
process.env.CHECKPOINT_DISABLE = "1";
checkNode();
if (!IS_INSTALLED) {
  installPackages();
  generateClient();
}
await registerTypeScript();
