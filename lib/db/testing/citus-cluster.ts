import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { appendFile, chmod, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { withConnection } from "../connect";
import { createCluster, DATABASE_NAME, OWNER_ROLE } from "../embedded/create-cluster";
import { findLauncher } from "../embedded/launcher";
import { runningPostmaster, startPostmaster, stopPostmaster } from "../embedded/postmaster";
import { freePort } from "../free-port";
import { onPath } from "./programs";

const DEBIAN = "/usr/lib/postgresql";

const SETTINGS = `
shared_preload_libraries = 'citus'
citus.local_hostname = '127.0.0.1'
citus.node_conninfo = 'sslmode=disable'
citus.shard_count = 6
citus.recover_2pc_interval = '2s'
wal_level = logical
max_connections = 200
max_worker_processes = 64
fsync = off
jit = off
`;

function hasCitus(bin: string) {
  const share = spawnSync(path.join(bin, "pg_config"), ["--sharedir"], { encoding: "utf8" }).stdout;
  return Boolean(share) && existsSync(path.join(share.trim(), "extension", "citus.control"));
}

/** The folder of programs of a PostgreSQL in which Citus is installed. */
export function findCitus() {
  const given = process.env.TRAILBOOK_TEST_CITUS;
  const folders = given
    ? [given]
    : [
        ...onPath("pg_config").map((file) =>
          spawnSync(file, ["--bindir"], { encoding: "utf8" }).stdout.trim(),
        ),
        ...(existsSync(DEBIAN) ? readdirSync(DEBIAN) : []).map((v) => path.join(DEBIAN, v, "bin")),
      ];
  const found = folders.find(hasCitus);
  if (found) return found;
  throw new Error(
    `No PostgreSQL with Citus was found (looked in: ${[...new Set(folders)].join(", ") || "PATH"}). ` +
      "Install Citus 13, and set TRAILBOOK_TEST_CITUS to the folder with that PostgreSQL's pg_config.",
  );
}

/** A throwaway server with Citus loaded. `url` is a superuser's. */
export async function startCitusNode() {
  const bin = findCitus();
  const launcher = { ...(await findLauncher()), program: (name: string) => path.join(bin, name) };
  const folder = await mkdtemp(path.join(tmpdir(), "trailbook-citus-"));
  // Version 15 leaves its folder and comes back by its path, as an account that may not be ours.
  await chmod(folder, 0o755);
  const cluster = path.join(folder, "postgres");
  const logFile = path.join(folder, "log");
  const port = await freePort();
  await createCluster(launcher, cluster, "pw");
  await appendFile(path.join(cluster, "postgresql.auto.conf"), SETTINGS);
  // Nodes log in to each other as whichever role is at work.
  await writeFile(
    path.join(cluster, "pg_hba.conf"),
    "host all,replication all 127.0.0.1/32 trust\n",
  );
  const start = () => startPostmaster(launcher, { cluster, port, logFile });
  await start();
  return {
    port,
    url: `postgresql://${OWNER_ROLE}:pw@127.0.0.1:${port}/${DATABASE_NAME}`,
    start,
    readLog: () => readFile(logFile, "utf8"),
    async kill() {
      const postmaster = await runningPostmaster(cluster);
      if (postmaster) process.kill(postmaster.pid, "SIGKILL");
    },
    async close() {
      await stopPostmaster(cluster);
      await rm(folder, { recursive: true });
    },
  };
}

export const onNode = (url: string, port: number) => Object.assign(new URL(url), { port }).href;

/** Makes a database with Citus on one node. Returns its URL. */
export async function createOnNode(nodeUrl: string, name: string) {
  await withConnection(nodeUrl, (node) => node.query(`create database ${name}`));
  const url = Object.assign(new URL(nodeUrl), { pathname: name }).href;
  await withConnection(url, (node) => node.query("create extension citus"));
  return url;
}

/** Makes a database on every node, and joins them. Returns the coordinator's URL. */
export async function createCitusDatabase(serverUrl: string, workerPorts: number[], name: string) {
  const [url] = await Promise.all([
    createOnNode(serverUrl, name),
    ...workerPorts.map((port) => createOnNode(onNode(serverUrl, port), name)),
  ]);
  await withConnection(url, async (coordinator) => {
    if (workerPorts.length > 0)
      await coordinator.query("select citus_set_coordinator_host('127.0.0.1', inet_server_port())");
    for (const port of workerPorts)
      await coordinator.query("select citus_add_node('127.0.0.1', $1)", [port]);
  });
  return url;
}
