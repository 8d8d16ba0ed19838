import { existsSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { Client } from "pg";
import lockfile from "proper-lockfile";
import { log } from "../../log/log";
import { keptSecret } from "../data-folder";
import { freePort } from "../free-port";
import { createCluster, DATABASE_NAME, OWNER_ROLE } from "./create-cluster";
import { findLauncher } from "./launcher";
import { settledPostmaster, startPostmaster, stopPostmaster } from "./postmaster";

export interface EmbeddedDatabase {
  ownerUrl: string;
  /** Starts the server again if it has died, at the same URL. */
  revive(): Promise<void>;
  /** Stops the server unless another process still uses it, and says whether it did. */
  close(): Promise<boolean>;
}

const PASSWORD = "database-password";

/** Each process that uses the server holds one connection under this name. */
const LEASE = "trailbook-lease";

async function exclusively<Result>(dataDir: string, work: () => Promise<Result>): Promise<Result> {
  const release = await lockfile.lock(dataDir, {
    lockfilePath: path.join(dataDir, "postgres.lock"),
    stale: 8000,
    retries: { retries: 1500, factor: 1, minTimeout: 100 },
  });
  try {
    return await work();
  } finally {
    await release();
  }
}

/** Returns the port of the data folder's server, after starting it if need be. */
async function ensureRunning(
  dataDir: string,
  password: string,
  fixedPort?: number,
): Promise<number> {
  const cluster = path.join(dataDir, "postgres");
  const running = await settledPostmaster(cluster);
  if (running) return running.port;

  const launcher = await findLauncher();
  if (!existsSync(cluster)) await createCluster(launcher, cluster, password);
  // The port is kept, so that the URL that db-url printed stays good.
  const portFile = path.join(dataDir, "postgres.port");
  const port =
    fixedPort ?? (await freePort(Number(await readFile(portFile, "utf8").catch(() => 0))));
  await writeFile(portFile, String(port));
  await startPostmaster(launcher, { cluster, port, logFile: path.join(dataDir, "postgres.log") });
  return port;
}

async function takeLease(url: string): Promise<Client> {
  const lease = new Client({ connectionString: url, application_name: LEASE });
  lease.on("error", () => {});
  await lease.connect();
  return lease;
}

async function isLeasedByOthers(lease: Client): Promise<boolean> {
  const { rowCount } = await lease.query(
    "select from pg_stat_activity where application_name = $1 and pid <> pg_backend_pid()",
    [LEASE],
  );
  return rowCount !== 0;
}

/** Starts the data folder's PostgreSQL, or joins it if it is running. The last to leave stops it. */
export async function openEmbedded(dataDir: string): Promise<EmbeddedDatabase> {
  const password = await keptSecret(dataDir, PASSWORD);
  return exclusively(dataDir, async () => {
    const port = await ensureRunning(dataDir, password);
    const ownerUrl = `postgresql://${OWNER_ROLE}:${password}@127.0.0.1:${port}/${DATABASE_NAME}`;
    let lease: Client | undefined;
    async function holdLease(): Promise<void> {
      lease = (await takeLease(ownerUrl)).once("end", () => (lease = undefined));
    }
    await holdLease();
    // A server that dies takes the lease with it. Without one, the next command to leave would stop it.
    async function revive(): Promise<void> {
      if (lease) return;
      await exclusively(dataDir, async () => {
        if (!(await settledPostmaster(path.join(dataDir, "postgres"))))
          log.warn("PostgreSQL has stopped, and is being started again");
        await ensureRunning(dataDir, password, port);
        await holdLease();
      });
    }
    const close = (): Promise<boolean> =>
      exclusively(dataDir, async () => {
        await lease?.end();
        const last = await takeLease(ownerUrl).catch(() => undefined);
        const isShared = last && (await isLeasedByOthers(last).finally(() => last.end()));
        if (!isShared) await stopPostmaster(path.join(dataDir, "postgres"));
        return !isShared;
      });
    return { ownerUrl, revive, close };
  });
}

/** Whether a URL is the one that `db-url` prints for this data folder. */
export async function isEmbeddedUrl(dataDir: string, url: string): Promise<boolean> {
  const { password, pathname } = new URL(url);
  return pathname === `/${DATABASE_NAME}` && password === (await keptSecret(dataDir, PASSWORD));
}
