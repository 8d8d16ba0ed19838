import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { PROJECT_ROOT } from "../../project.js";
import { installPackage, onPath, runManager, runs } from "./programs";

const UNPACKED = path.join(PROJECT_ROOT, "node_modules", ".cache", "pgbouncer");
const UNPACKED_LAUNCHER = path.join(UNPACKED, "pgbouncer");

export function findPgBouncer() {
  return [...onPath("pgbouncer"), "/usr/sbin/pgbouncer", UNPACKED_LAUNCHER].find(runs);
}

/** Installing Debian's package would start a service, so it is unpacked, with the libraries it lacks. */
function unpackPgBouncer() {
  rmSync(UNPACKED, { recursive: true, force: true });
  mkdirSync(UNPACKED, { recursive: true });
  const run = (program, ...args) =>
    execFileSync(program, args, { cwd: UNPACKED, encoding: "utf8", stdio: "pipe" });
  runManager("apt-get", ["update"]);
  const plan = run("apt-get", "install", "--simulate", "--no-install-recommends", "pgbouncer");
  run("apt-get", "download", "pgbouncer", ...(plan.match(/(?<=^Inst )lib\S+/gm) ?? []));
  for (const file of readdirSync(UNPACKED)) run("dpkg-deb", "--extract", file, ".");
  const launcher = `#!/bin/sh
here=$(dirname "$0")
LD_LIBRARY_PATH=$(printf %s: "$here"/usr/lib/*-linux-* "$here"/lib/*-linux-*)/usr/lib exec "$here/usr/sbin/pgbouncer" "$@"
`;
  writeFileSync(UNPACKED_LAUNCHER, launcher, { mode: 0o755 });
}

/** Gets PgBouncer and pg_dump where they are missing. Without one, only the tests that need it fail. */
export function installDatabaseTools() {
  if (!runs("pg_dump")) {
    console.error("No pg_dump was found. Trying the system's packages…");
    const client = "postgresql-client";
    installPackage({ "apt-get": client, dnf: "postgresql", apk: client });
  }
  if (findPgBouncer()) return;
  console.error("No PgBouncer was found. Trying the system's packages…");
  try {
    if (onPath("apt-get").length > 0) unpackPgBouncer();
    else installPackage({ dnf: "pgbouncer", apk: "pgbouncer", brew: "pgbouncer" });
  } catch (error) {
    console.error(error.message);
  }
}
