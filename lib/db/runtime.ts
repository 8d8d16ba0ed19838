import type { Pool } from "pg";
import { Vault } from "../audit/integrity/vault";
import { createDb, type Db, type Transaction } from "./client";
import { createPool, type PoolOptions } from "./connect";
import type { DataExtension } from "./extension";
import { asApplication, Replica, type ReadPools } from "./replica";
import { openStore, type Store, type StoreUrls } from "./store/open-store";
import { applicationTimeouts, DEFAULT_STATEMENT_SECONDS } from "./timeouts";

export const MAX_EXPORTS = 4;
/** How long after a statement's timeout the server's word of it may still come. */
const GRACE_MS = 10_000;

/** What the commands and the pages share within one process. */
export interface Runtime extends ReadPools {
  db: Db;
  pool: Pool;
  replica?: Replica;
  /** Set if the trail is kept apart from the application's database. */
  store?: Store;
  /** The owner's, and only for cleanup: the application's role may not amend the search index. */
  cleanupPool: Pool;
  /** Encrypts the session cookies. */
  secret: string;
  vault: Vault;
  options: RuntimeOptions;
}

export interface RuntimeOptions {
  /** Those that are in use on this database. */
  extensions: DataExtension[];
  /** Addresses that log streams may be sent to although they are not public. */
  streamRanges: string[];
  /** Where browsers reach Trailbook, for links that are made outside a request. */
  publicUrl: string;
  smtp?: { url: string; from: string };
  oidc?: { issuer: string; clientId: string; clientSecret: string };
  allowsPasswords: boolean;
  /** In this time, the server checks each log once. */
  verifyEverySeconds: number;
}

const DEFAULT_OPTIONS: RuntimeOptions = {
  extensions: [],
  streamRanges: [],
  publicUrl: "http://127.0.0.1:3000",
  allowsPasswords: true,
  verifyEverySeconds: 86_400,
};

// The pages are bundled apart from the command that serves them, so a module variable would not do.
const shared = globalThis as { trailbookRuntime?: Runtime };

export function runtime(): Runtime {
  if (!shared.trailbookRuntime)
    throw new Error("Start Trailbook with `npm start` or `npm run dev`.");
  return shared.trailbookRuntime;
}

export interface Connections {
  url: string;
  replicaUrl?: string;
  storeUrls?: StoreUrls;
  ownerUrl?: string;
  poolSize?: number;
  statementSeconds?: number;
  /** A request never lifts its statement timeout, as `verify` does, so a long silence is an outage. */
  servesRequests?: boolean;
}

function poolOptions({
  poolSize,
  statementSeconds = DEFAULT_STATEMENT_SECONDS,
  servesRequests,
}: Connections): PoolOptions {
  return {
    max: poolSize,
    timeouts: applicationTimeouts(statementSeconds),
    silenceMs: servesRequests ? statementSeconds * 1000 + GRACE_MS : undefined,
  };
}

function openReadPools(url: string, options: PoolOptions): ReadPools {
  return {
    feedPool: createPool(url, options),
    exportPool: createPool(url, { ...options, max: MAX_EXPORTS, silenceMs: undefined }),
  };
}

/** Connects this process to the database, and returns a function that disconnects it. */
export function openRuntime({
  secret,
  vaultFolder,
  extensions = [],
  options: given,
  ...connections
}: Connections & {
  secret: string;
  vaultFolder: string;
  extensions?: DataExtension[];
  options?: Omit<RuntimeOptions, "extensions">;
}): () => Promise<void> {
  const store = connections.storeUrls && openStore(connections.storeUrls, poolOptions(connections));
  const options = { ...poolOptions(connections), storeLink: store?.restrictedLink };
  const pool = createPool(connections.url, options);
  const { feedPool, exportPool } = openReadPools(connections.url, options);
  const replicaUrl =
    connections.replicaUrl && asApplication(connections.replicaUrl, connections.url);
  const replica = replicaUrl
    ? new Replica(replicaUrl, pool, openReadPools(replicaUrl, options))
    : undefined;
  const cleanupPool = createPool(connections.ownerUrl ?? connections.url, { max: options.max });
  shared.trailbookRuntime = {
    db: createDb(pool, extensions),
    pool,
    feedPool,
    exportPool,
    replica,
    store,
    cleanupPool,
    secret,
    vault: new Vault(vaultFolder),
    options: { ...DEFAULT_OPTIONS, ...given, extensions },
  };
  return async () => {
    await Promise.all([
      pool.end(),
      feedPool.end(),
      exportPool.end(),
      replica?.end(),
      store?.end(),
      cleanupPool.end(),
    ]);
  };
}

/** The audited Prisma client of the running process. */
export const db = new Proxy({} as Db, {
  get(_, key) {
    const client = runtime().db;
    const member: unknown = Reflect.get(client, key);
    return typeof member === "function" ? member.bind(client) : member;
  },
});

/** An interactive transaction whose client is typed with the middleware's additions. */
export function inTransaction<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result> {
  return db.$transaction((tx) => work(tx as Transaction));
}
