import { randomUUID } from "node:crypto";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { applyConfig } from "../lib/audit/capture/apply-config";
import { SAAS_TABLES } from "../lib/audit/capture/testing/global-setup";
import { inPoolTransaction } from "../lib/audit/shared/in-transaction";
import { isAnyWaiting } from "../lib/audit/store/outbox";
import { copyOrganizations } from "../lib/audit/store/share-facts";
import { createPool, withConnection } from "../lib/db/connect";
import { ensureOperatorOrganization } from "../lib/db/operator-organization";
import { prepareDatabases } from "../lib/db/store/prepare-store";
import { runSealerThread } from "../lib/server/sealer-thread";
import { trailbook, type Method, type Writer } from "./methods";

/** Of each table that is written to. */
export const ROWS = 10_000;
export const USERS = 100;
export const MAX_WRITERS = 16;

const IS_SEALING = "select from trailbook_audit.unsealed limit 1";
// The indexer waits half a minute before it indexes fewer than 256 entries.
const IS_INDEXING = `select from trailbook_audit.logs
  where organization_id = '1' and size >= 256 + (select coalesce(sum(size), 0) from trailbook_audit.segments where organization_id = '1')`;

const FILL = `
  insert into "Company" values (1, 'Bench');
  insert into "User" (id, email, "firstName") select 'user' || n, n || '@example.com', 'User ' || n from generate_series(0, ${USERS}) n;
  insert into "Board" values (1, 'Plans', 1);
  insert into "Customer" (id, name, email, phone, city, tags, notes, "companyId")
  select n, 'Customer ' || n, n || '@example.com', '+44 20 7946 0' || n % 1000, 'London', '{newsletter}', 'No notes yet.', 1
  from generate_series(1, ${ROWS}) n;
  insert into "Stock" select 'north', 'sku' || n, 0, 1 from generate_series(1, ${ROWS}) n;
  insert into "Card" select n, 'Card ' || n, null, null, now(), 1, 'user${USERS}' from generate_series(1, ${ROWS}) n;
  insert into "Task" select n, 'Task ' || n, false, n from generate_series(1, ${ROWS}) n;
  grant select, insert, update, delete on all tables in schema public to public`;

/** One method, set up on its own database. */
export interface Contender {
  method: Method;
  write: Writer;
  countEntries(): Promise<number>;
  /** Waits until the sealer, if there is one, has nothing left to do. */
  sealed(): Promise<void>;
  /** Waits for the search index too. */
  settle(): Promise<void>;
  close(): Promise<void>;
}

/** With `storeUrl`, which names an empty database, the trail is kept there. */
export async function setUpContender(
  serverUrl: string,
  method: Method,
  database: string,
  storeUrl?: string,
): Promise<Contender> {
  await withConnection(serverUrl, (server) => server.query(`create database ${database}`));
  const ownerUrl = new URL(database, serverUrl).href;
  const trailUrl = storeUrl ?? ownerUrl;
  const { appUrl, applicationAppUrl = appUrl } = await prepareDatabases({
    ownerUrl: trailUrl,
    application: storeUrl ? { ownerUrl } : undefined,
    secret: randomUUID(),
  });
  const trail = createPool(trailUrl);
  await withConnection(ownerUrl, async (owner) => {
    await owner.query(
      `set search_path = public; ${await readFile(SAAS_TABLES, "utf8")}; ${FILL}; ${method.setup}`,
    );
    if (method === trailbook) {
      await inPoolTransaction(trail, ensureOperatorOrganization);
      if (storeUrl) await copyOrganizations(trail, owner);
      await applyConfig(owner, {
        config: { tenant: "Company", timestampsAreUtc: true, tables: {} },
      });
    }
    await owner.query("vacuum analyze");
  });

  const pool = createPool(applicationAppUrl, { max: MAX_WRITERS, idleTimeoutMillis: 0 });
  const vaultFolder = await mkdtemp(path.join(tmpdir(), "trailbook-bench-"));
  const stop = new AbortController();
  const sealer =
    method === trailbook
      ? runSealerThread(
          {
            ownerUrl: trailUrl,
            applicationUrl: storeUrl && ownerUrl,
            vaultFolder,
            verifyEverySeconds: 86_400,
          },
          stop.signal,
        )
      : undefined;
  async function waitWhile(query: string): Promise<void> {
    while (storeUrl && (await withConnection(ownerUrl, isAnyWaiting))) await sleep(100);
    while (sealer && (await trail.query(query)).rowCount) await sleep(20);
  }
  return {
    method,
    write: method.connect(pool),
    async countEntries() {
      const { rows } = await trail.query<{ count: number }>(
        "select count(*)::int from trailbook_audit.entries where organization_id = '1'",
      );
      return rows[0]?.count ?? 0;
    },
    sealed: () => waitWhile(IS_SEALING),
    settle: () => waitWhile(IS_SEALING).then(() => waitWhile(IS_INDEXING)),
    async close() {
      stop.abort();
      await Promise.all([sealer, pool.end(), trail.end()]);
      await rm(vaultFolder, { recursive: true });
    },
  };
}
