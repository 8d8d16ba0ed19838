import { randomUUID } from "node:crypto";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { createPool, withConnection } from "../lib/db/connect";
import { prepareDatabase } from "../lib/db/prepare-database";
import { runSealerThread } from "../lib/server/sealer-thread";
import { trailbook, type Context, type Method, type Writer } from "./methods";
import { EXTENSIONS } from "../lib/extensions";

export const CONTACTS = 10_000;
export const MAX_WRITERS = 16;

const IS_SEALING = "select from trailbook_audit.unsealed limit 1";
// The indexer waits half a minute before it indexes fewer than 256 entries.
const IS_INDEXING = `select from trailbook_audit.logs
  where size >= 256 + (select coalesce(sum(size), 0) from trailbook_audit.segments)`;

/** One method, set up on its own database. */
export interface Contender {
  method: Method;
  writer: Writer;
  contactIds: string[];
  newContext(): Context;
  countUpdateEntries(): Promise<number>;
  /** Waits until the sealer, if there is one, has nothing left to do. */
  sealed(): Promise<void>;
  /** Waits for the search index too. */
  settle(): Promise<void>;
  close(): Promise<void>;
}

export async function setUpContender(
  serverUrl: string,
  method: Method,
  database: string,
): Promise<Contender> {
  await withConnection(serverUrl, (server) => server.query(`create database ${database}`));
  const ownerUrl = new URL(database, serverUrl).href;
  const { appUrl } = await prepareDatabase({
    ownerUrl,
    secret: randomUUID(),
    extensions: EXTENSIONS,
  });
  const organizationId = randomUUID();

  const contactIds = await withConnection(ownerUrl, async (owner) => {
    await owner.query("insert into trailbook.organizations (id, name) values ($1, 'Bench')", [
      organizationId,
    ]);
    const { rows } = await owner.query<{ id: string }>(
      `insert into trailbook.contacts (organization_id, name, email, phone, company, tags, notes)
       select $1, 'Contact ' || n, 'contact' || n || '@example.com', '+44 20 7946 0' || n % 1000,
         'Company ' || n % 50, '{newsletter}', 'No notes yet.'
       from generate_series(1, ${CONTACTS}) n returning id`,
      [organizationId],
    );
    if (method !== trailbook)
      await owner.query("alter table trailbook.contacts disable trigger user");
    await owner.query(method.setup);
    await owner.query("vacuum analyze");
    return rows.map(({ id }) => id);
  });

  const pool = createPool(appUrl, { max: MAX_WRITERS, idleTimeoutMillis: 0 });
  const vaultFolder = await mkdtemp(path.join(tmpdir(), "trailbook-bench-"));
  const stop = new AbortController();
  const sealer =
    method === trailbook ? runSealerThread({ ownerUrl, vaultFolder }, stop.signal) : undefined;
  async function waitWhile(query: string): Promise<void> {
    while (sealer && (await pool.query(query)).rowCount) await sleep(20);
  }
  const [userId, sessionId] = [randomUUID(), randomUUID()];
  return {
    method,
    contactIds,
    writer: method.connect(pool),
    newContext: () => ({
      actor: {
        type: "user",
        organizationId,
        id: userId,
        name: "Bench Admin",
        email: "admin@bench.example",
        role: "admin",
      },
      request: {
        id: randomUUID(),
        sessionId,
        ip: "198.51.100.7",
        userAgent:
          "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/150.0.0.0 Safari/537.36",
      },
    }),
    async countUpdateEntries() {
      const { rows } = await pool.query<{ count: number }>(
        "select count(*)::int from trailbook_audit.entries where action = 'updated'",
      );
      return rows[0]?.count ?? 0;
    },
    sealed: () => waitWhile(IS_SEALING),
    settle: () => waitWhile(IS_SEALING).then(() => waitWhile(IS_INDEXING)),
    async close() {
      stop.abort();
      await Promise.all([sealer, pool.end()]);
      await rm(vaultFolder, { recursive: true });
    },
  };
}
