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

/** Makes a database on one node, owned by a role that is no superuser. Returns the superuser's URL. */
export async function createOnNode(nodeUrl: string, name: string) {
  await withConnection(nodeUrl, async (node) => {
    await node.query(`create role ${name} login createrole password 'pw'`);
    await node.query(`create database ${name} owner ${name}`);
  });
  return Object.assign(new URL(nodeUrl), { pathname: name }).href;
}

export const asOwner = (url: string) =>
  Object.assign(new URL(url), { username: new URL(url).pathname.slice(1) }).href;

const query = (url: string, text: string) => withConnection(url, (node) => node.query(text));

/** Gives a node the coordinator's database, and adds it to the cluster. */
export async function addWorker(url: string, port: number) {
  const name = new URL(url).pathname.slice(1);
  const server = Object.assign(new URL(url), { port, pathname: DATABASE_NAME }).href;
  await query(await createOnNode(server, name), "create extension citus");
  await query(url, `select citus_add_node('127.0.0.1', ${port})`);
}

export async function installCitus(url: string, workerPorts: number[]) {
  await query(url, "create extension citus");
  if (workerPorts.length > 0)
    await query(url, "select citus_set_coordinator_host('127.0.0.1', inet_server_port())");
  // Adding a node writes the superuser's role there, which two databases cannot do at once.
  await withConnection(
    Object.assign(new URL(url), { pathname: DATABASE_NAME }).href,
    async (server) => {
      await server.query("select pg_advisory_lock(0)");
      for (const port of workerPorts) await addWorker(url, port);
    },
  );
}

/** Makes a database on every node, and joins them. Returns the superuser's URL on the coordinator. */
export async function createCitusDatabase(serverUrl: string, workerPorts: number[], name: string) {
  const url = await createOnNode(serverUrl, name);
  await installCitus(url, workerPorts);
  return url;
}
