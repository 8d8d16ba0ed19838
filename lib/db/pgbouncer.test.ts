import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { afterAll, expect, test } from "vitest";
import { withActor } from "../../packages/prisma/src/context";
import { Sealer } from "../audit/integrity/sealer";
import { verifyLog } from "../audit/integrity/verify-log";
import { createPool, withConnection } from "./connect";
import { prepareDatabase } from "./prepare-database";
import { db, inTransaction, openRuntime, runtime } from "./runtime";
import { SERVER_CONNECTIONS, startPgBouncer } from "./testing/pgbouncer";
import { createEmptyDatabase, TEST_SECRET as secret } from "./testing/test-database";
import { EXTENSIONS } from "../extensions";

const organizationId = "acme";
const statementSeconds = 47;

const directUrl = await createEmptyDatabase();
const direct = (text) => withConnection(directUrl, async (owner) => (await owner.query(text)).rows);
await direct(`alter database ${new URL(directUrl).pathname.slice(1)} set datestyle = 'German'`);
const bouncer = await startPgBouncer(directUrl);
const prepare = () =>
  prepareDatabase({ ownerUrl: bouncer.url, secret, statementSeconds, extensions: EXTENSIONS });
const [{ appUrl }] = await Promise.all([prepare(), prepare()]);
const vaultFolder = await mkdtemp(path.join(tmpdir(), "trailbook-vault-"));
const disconnect = openRuntime({ url: appUrl, secret, vaultFolder, statementSeconds });
const owner = createPool(bouncer.url);
afterAll(async () => {
  await Promise.all([disconnect(), owner.end(), rm(vaultFolder, { recursive: true })]);
  await bouncer.close();
});

const as = (name, work) =>
  withActor({ actor: { type: "user", id: name, name, organizationId } }, work);
const add = (client, name) => client.contact.create({ data: { organizationId, name } });
await as("Setup", () => db.organization.create({ data: { id: organizationId, name: "Acme" } }));

test("migrating leaves no lock on a shared connection", async () => {
  expect(
    await direct(`select from pg_locks where locktype = 'advisory'
      and database = (select oid from pg_database where datname = current_database())`),
  ).toEqual([]);
});

test("300 interleaved writes on a few shared connections each have their own actor", async () => {
  const ways = [
    (name) => add(db, name),
    (name) => db.$transaction([add(db, name)]),
    (name) => inTransaction((tx) => add(tx, name)),
    (name) =>
      db.$executeRaw`insert into trailbook.contacts (organization_id, name, updated_at) values (${organizationId}, ${name}, now())`,
  ];
  const names = Array.from({ length: 300 }, (_, n) => `writer ${n}`);
  const waiting = [...names.entries()];
  async function write() {
    for (let next; (next = waiting.pop());) {
      const [n, name] = next;
      await as(name, () => ways[n % ways.length](name));
    }
  }
  await Promise.all(Array.from({ length: 30 }, write));

  const entries = await direct(
    "select resource_name, user_name from trailbook_audit.entries where resource_name like 'writer %'",
  );
  expect(entries.map((entry) => entry.resource_name).sort()).toEqual(names.sort());
  expect(entries.filter((entry) => entry.user_name !== entry.resource_name)).toEqual([]);
  const { pool, vault } = runtime();
  await new Sealer(owner, vault).drain();
  expect(await verifyLog(pool, vault, { organizationId })).toMatchObject({
    checked: 301,
    findings: { named: [] },
  });
});

test("a write with no actor is not blamed on the connection's last user", async () => {
  for (let n = 0; n < SERVER_CONNECTIONS; n++) {
    await as("Ada", () => inTransaction((tx) => add(tx, "Hers")));
    await runtime().pool.query(
      "insert into trailbook.contacts (organization_id, name, updated_at) values ($1, 'Outside', now())",
      [organizationId],
    );
  }
  expect(
    await direct(
      "select distinct actor_type from trailbook_audit.entries where resource_name = 'Outside'",
    ),
  ).toEqual([{ actor_type: "database" }]);
});

test("the time zone and the timeouts hold on a server connection that saw no SET", async () => {
  const client = await runtime().pool.connect();
  try {
    const replaced = await direct(`select pg_terminate_backend(pid, 10000) from pg_stat_activity
      where datname = current_database() and usename like 'trailbook_app%'`);
    expect(replaced.length).toBeGreaterThan(0);
    const { rows } = await client.query(`select current_setting('timezone') as zone,
      current_setting('statement_timeout') as statement, timestamptz '2026-03-01 12:00Z'::text as noon,
      current_setting('idle_in_transaction_session_timeout') as idle`);
    expect(rows).toEqual([
      { zone: "UTC", noon: "2026-03-01 12:00:00+00", statement: "47s", idle: "5min" },
    ]);
  } finally {
    client.release();
  }
});
