import type { Socket } from "node:net";
import { Client, Pool, type ClientBase, type ClientConfig, type PoolConfig } from "pg";
import type { Linked } from "../audit/shared/store-link";
import { OperatorError } from "../operator-error";
import { queryInTurn, withDigests } from "./wrap-driver";

/** Both for a new connection and for a turn at a full pool. */
const CONNECT_TIMEOUT_MS = 10_000;
const KEEPALIVE_MS = 30_000;

// Prisma's adapter reads every timestamp as UTC, whatever offset the server puts on it. PgBouncer
// refuses `options` at login, but carries these two from one server connection to the next.
const SESSION_SETUP = "set timezone = 'UTC'; set datestyle = 'ISO'";

export interface PoolOptions extends PoolConfig, Linked {
  /** PostgreSQL's settings for each connection, in milliseconds. */
  timeouts?: Record<string, number>;
  /** Hangs up after this long without a byte: a server that is frozen or cut off reports no timeout. */
  silenceMs?: number;
}

function clientConfig(url: string): ClientConfig {
  return {
    connectionString: url,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: KEEPALIVE_MS,
  };
}

export function createPool(
  url: string,
  { timeouts = {}, silenceMs, storeLink, ...config }: PoolOptions = {},
): Pool {
  const settings = Object.entries(timeouts).map(([name, ms]) => `set ${name} = ${ms}`);
  async function onConnect(client: ClientBase): Promise<void> {
    // A connection that breaks is dropped by the pool, and the query that needed it gets the error.
    client.on("error", () => {});
    Object.assign(client, { storeLink });
    const socket = (client as Client).connection.stream as Socket;
    if (silenceMs) socket.setTimeout(silenceMs, () => socket.destroy());
    client.query = withDigests(queryInTurn(client.query));
    await client.query([SESSION_SETUP, ...settings].join("; "));
  }
  const pool = new Pool({ ...clientConfig(url), onConnect, ...config });
  pool.query = withDigests(pool.query);
  pool.connect = withDigests(pool.connect);
  return Object.assign(pool, { storeLink }).on("error", () => {});
}

/** Runs `work` on a connection of its own. */
export async function withConnection<Result>(
  url: string,
  work: (client: Client) => Promise<Result>,
  /** The setting that a failure to connect names. */
  setting = "DATABASE_URL",
): Promise<Result> {
  const client = new Client(clientConfig(url));
  client.on("error", () => {});
  try {
    await client.connect();
  } catch (error) {
    const { host, pathname } = new URL(url);
    const { message, code } = error as NodeJS.ErrnoException;
    throw new OperatorError(
      `Cannot connect to the database at ${host}${pathname} (${message || code}). Check ${setting}.`,
    );
  }
  try {
    await client.query(SESSION_SETUP);
    return await work(client);
  } finally {
    await client.end();
  }
}
