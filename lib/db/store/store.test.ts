import { expect, test, vi } from "vitest";
import { withActor } from "../../../packages/prisma/src/context";
import { CONFIG } from "../../access/testing/board-application";
import { boardSteps } from "../../access/testing/board-steps";
import { commandLine } from "../../access/testing/operator";
import { trailReader } from "../../access/trail-reader";
import { applyConfig } from "../../audit/capture/apply-config";
import { mendCapture } from "../../audit/capture/check-capture";
import { readCoverage } from "../../audit/coverage/read-coverage";
import { verifyLog } from "../../audit/integrity/verify-log";
import { tenantScope } from "../../audit/read/filter/tenant-view";
import { stateAt } from "../../audit/read/past-state/state-at";
import { listEntries } from "../../audit/read/results/list-entries";
import { searchTenants } from "../../audit/read/tenants";
import { findColumn } from "../../audit/retention/find-column";
import { redact } from "../../audit/retention/redact";
import { carryActor } from "../../audit/shared/as-actor";
import { inPoolTransaction } from "../../audit/shared/in-transaction";
import { Mover } from "../../audit/store/mover";
import { shrinkOutbox } from "../../audit/store/outbox";
import { trailMetrics } from "../../server/metrics/trail-metrics";
import { createPool, withConnection } from "../connect";
import { runtime } from "../runtime";
import { diagnoseDatabases } from "./diagnose-store";
import { prepareDatabases } from "./prepare-store";
import { count, createOwnedDatabase, createStoreApplication } from "./testing/store-application";

const board = await createStoreApplication();
const { application, applicationUrl, store, writer, operator, home, options, sealer } = board;
const {
  pool,
  vault,
  store: { mover },
} = runtime();
const steps = boardSteps({ ...board, owner: application });
const { addCard, edit, remove, card, labelsOf, takeBack, applyDirectly } = steps;

const ENTRIES = "trailbook_audit.entries";
const AWAY = "postgresql://nobody@127.0.0.1:1/store";
const addCards = (title, size) =>
  writer.query(
    `insert into "Card" ("boardId", title, "updatedAt") select 1, $1, now() from generate_series(1, $2)`,
    [title, size],
  );
const stored = (title) => count(store, `${ENTRIES} where resource_name = '${title}'`);
const restores = () => count(store, `${ENTRIES} where action = 'database_restored'`);
const problems = async (given = options) =>
  (await diagnoseDatabases(given, vault)).flatMap((check) => check.problems);
async function history(id) {
  const filter = { organization_id: ["north"], resource_type: ["Card"], resource_id: [String(id)] };
  return (await listEntries(await trailReader(operator, filter), filter)).entries;
}
/** Runs `text` on the waiting entries, past their guard. */
const amendOutbox = (text, values) =>
  inPoolTransaction(application, async (client) => {
    await client.query("set local trailbook.amending = 'on'");
    await client.query(text, values);
  });

test("the application's database keeps only capture, and the doctor is content", async () => {
  await mover.drain();
  expect(board.warnings).toEqual([]);
  expect(await count(application, "pg_namespace where nspname = 'trailbook'")).toBe(0);
  expect(await count(application, "pg_class where relname in ('leaves', 'logs', 'segments')")).toBe(
    0,
  );
  expect(await count(application, ENTRIES)).toBe(0);
  expect(await count(store, `${ENTRIES} where action = 'attached'`)).toBe(8);
  expect(await problems()).toEqual([]);
});

test("an entry crosses unchanged, and gets the store's retention period", async () => {
  await withActor({ actor: commandLine("north") }, () =>
    inPoolTransaction(pool, async (client) => {
      await carryActor(client);
      await client.query("select trailbook_audit.set_retention(400)");
    }),
  );
  await store.query(
    "update trailbook_audit.retention set days = 400, next_days = null, next_from = null",
  );
  const id = await addCard({
    title: `"{a,b}" \\ 渋谷 😀`,
    price: "12345678901234567890.0123456789",
    data: "null",
  });
  const read = `select (to_jsonb(e) - 'retention_days')::text as text, retention_days from ${ENTRIES} e where resource_id = $1`;
  const [waiting] = (await application.query(read, [id])).rows;
  await mover.drain();
  expect((await store.query(read, [id])).rows).toEqual([
    { text: waiting.text, retention_days: 400 },
  ]);
});

test("a record's history is whole at once, even behind a backlog", async () => {
  await writer.query(
    `insert into "Label" select n, 'south', 'Backlog' from generate_series(100, 4199) n`,
  );
  const id = await addCard();
  await edit(id, "title = 'Edited'");
  expect((await history(id)).map(({ action }) => action)).toEqual(["updated", "created"]);
  expect(await count(application, ENTRIES)).toBe(2100);
  await Promise.all([mover.drain(), new Mover(application, store).drain()]);
  expect(await stored("Backlog")).toBe(4100);
});

test("a drained backlog gives its room back, and keeps what waits", async () => {
  const size = async () =>
    Number(
      (await application.query(`select pg_total_relation_size('${ENTRIES}') as size`)).rows[0].size,
    );
  await addCards("Kept", 3);
  const before = await size();
  await shrinkOutbox(application, 100_000);
  expect(await size()).toBeLessThan(before / 10);
  await mover.drain();
  expect(await stored("Kept")).toBe(3);
  await expect(
    store.query(`set local trailbook.amending = 'on'; truncate ${ENTRIES}`),
  ).rejects.toThrow("append-only");
});

test("past states, undo, coverage and tenants' names use both databases", async () => {
  const id = await addCard({ title: "First", body: "old" });
  await writer.query(`insert into "_CardToLabel" values (${id}, 1)`);
  const update = await edit(id, "title = 'Second', body = 'new'");
  await application.query("select pg_sleep(0.002)");
  await withConnection(applicationUrl, async (owner) => {
    await mendCapture(owner);
    await owner.query(`alter table "Card" rename body to story`);
    await mendCapture(owner);
    await applyConfig(owner);
  });
  await edit(id, "views = 1");
  const query = { resource_type: "Card", resource_id: String(id), entry: update.id };
  expect(await stateAt({ pool, scope: await tenantScope(pool, "north") }, query)).toMatchObject({
    is_certain: true,
    state: { title: "Second", body: "new", views: null },
  });

  // The restricted role cannot undo an entry that the owner has not lent.
  await expect(applyDirectly(update, ["title"])).rejects.toThrow("Only an update");
  await takeBack(update);
  expect(await card(id)).toMatchObject({ title: "First", story: "old" });
  const deletion = await remove(id);
  await mover.drain();
  await takeBack(deletion);
  expect(await labelsOf(id)).toEqual([1]);
  expect(await count(application, "trailbook_audit.lent_entries")).toBe(0);

  const { tables } = await readCoverage(pool, { organizationId: home.id, isOperator: true });
  expect(tables.map(({ name }) => name)).toEqual(
    expect.arrayContaining(["Card", "Job", "api_keys"]),
  );
  expect((await searchTenants(pool, "sou")).tenants).toEqual([{ id: "south", name: "South" }]);
});

test("a column is redacted in a table that reaches its tenant through another", async () => {
  const id = await addCard({ title: "Hush" });
  await edit(id, "views = 7");
  await mover.drain();
  await sealer.drain();
  const column = await inPoolTransaction(board.trail, (client) =>
    findColumn(client, "public.Card", "title"),
  );
  const names = `${ENTRIES} e where e::text like '%Hush%'`;
  expect(await count(store, names)).toBe(2);
  await withActor({ actor: commandLine("north") }, () =>
    redact(board.trail, vault, { column, dryRun: false }),
  );
  expect(await count(store, names)).toBe(0);
});

test("a table's entries arrive with the word that it is internal", async () => {
  const tables = { ...CONFIG.tables, Hook: { ...CONFIG.tables.Hook, internal: true } };
  await withConnection(applicationUrl, (owner) =>
    applyConfig(owner, { config: { ...CONFIG, tables } }),
  );
  await writer.query(`insert into "Hook" values (1, 'north', 's')`);
  await mover.drain();
  expect(await count(store, `${ENTRIES} where resource_type = 'Hook'`)).toBe(1);
  const customer = { pool, scope: await tenantScope(pool, "north") };
  const { entries } = await listEntries(customer, { limit: 3 });
  expect(new Set(entries.map((entry) => entry.resource_type))).toEqual(new Set(["Card"]));
});

test("the application's role may still not speak for Trailbook", async () => {
  const event = {
    action: "created",
    module: "security.api_keys",
    resource_type: "key",
    resource_id: "1",
  };
  await expect(writer.query("select trailbook_api.record_event($1)", [event])).rejects.toThrow(
    "Only Trailbook",
  );
});

test("a mover that dies between its two commits doubles nothing", async () => {
  await addCards("Once", 5);
  await application.query(
    `create function public.die() returns trigger language plpgsql as 'begin raise ''killed''; end';
     create trigger die before delete on ${ENTRIES} execute function public.die()`,
  );
  await expect(mover.drain()).rejects.toThrow("killed");
  expect([await stored("Once"), await count(application, ENTRIES)]).toEqual([5, 5]);
  await application.query("drop function public.die cascade");
  await mover.drain();
  expect([await stored("Once"), await count(application, ENTRIES), await restores()]).toEqual([
    5, 0, 0,
  ]);
});

test("while the store is away, writes go on, and the doctor and a metric show the backlog", async () => {
  await addCards("Waiting", 7);
  const away = createPool(AWAY, { storeLink: runtime().store.ownerLink });
  await expect(new Mover(application, away).drain()).rejects.toThrow();
  const checks = await diagnoseDatabases({ ...options, ownerUrl: AWAY }, vault);
  expect(checks.find(({ name }) => name === "Backlog").notes[0]).toMatch(/^7 entries are waiting/);
  expect(checks.at(-1).problems[0]).toContain("Check TRAILBOOK_STORE_URL");
  const metrics = await (await trailMetrics(away)).metrics();
  expect(metrics).toContain("trailbook_store_backlog_entries 7");
  expect(metrics).toContain("trailbook_database_up 0");
  await mover.drain();
  expect(await stored("Waiting")).toBe(7);
});

test("a restored backup is recorded once, and brings back no entry, even a purged one", async () => {
  await addCards("Restored", 2);
  const {
    rows: [backup],
  } = await application.query(
    `select moved_at::text, (select array_agg(e)::text from ${ENTRIES} e) as entries from trailbook_audit.outbox`,
  );
  await mover.drain();
  await sealer.drain();
  const {
    rows: [purged],
  } = await inPoolTransaction(store, async (client) => {
    await client.query("set local trailbook.amending = 'on'");
    return client.query(
      `delete from ${ENTRIES} e where id = (select id from ${ENTRIES} where resource_name = 'Restored' limit 1) returning e::text`,
    );
  });
  await amendOutbox(`insert into ${ENTRIES} select * from unnest($1::${ENTRIES}[])`, [
    backup.entries,
  ]);
  await amendOutbox("update trailbook_audit.outbox set moved_at = $1", [backup.moved_at]);
  await mover.drain();
  await mover.drain();
  expect([await stored("Restored"), await count(application, ENTRIES), await restores()]).toEqual([
    1, 0, 1,
  ]);
  await store.query(`insert into ${ENTRIES} select ($1::${ENTRIES}).*`, [purged.e]);
});

test("what arrives late is not backdated, and what is older than the last delivery is", async () => {
  const insertAged = (title, age) =>
    withActor({ actor: commandLine("north") }, () =>
      application.query(
        `select trailbook_audit.set_context(jsonb_build_object('actor_type', 'system', 'created_at', now() - interval '${age}'));
         insert into "Card" ("boardId", title, "updatedAt") values (1, '${title}', now())`,
      ),
    );
  // The store has been away for an hour, by every clock but the application's.
  await store.query(
    "update trailbook_audit.source set delivered_until = now() - interval '1 hour'",
  );
  await vault.saveHighWaterMark(new Date(Date.now() - 2 * 3_600_000));
  await vi.waitFor(
    async () => {
      await new sealer.constructor(store, vault).drain();
      await sealer.drain();
      expect(Date.now() - (await vault.highWaterMark())).toBeLessThan(3_700_000);
    },
    { timeout: 60_000, interval: 200 },
  );
  await insertAged("Late", "50 minutes");
  await insertAged("Forged", "90 minutes");
  await mover.move({
    resourceIds: (await application.query(`select array_agg(resource_id) as ids from ${ENTRIES}`))
      .rows[0].ids,
  });
  await sealer.drain();
  const { rows } = await store.query(
    `select resource_name from trailbook_audit.leaves join ${ENTRIES} on id = entry_id where backdated`,
  );
  expect(rows).toEqual([{ resource_name: "Forged" }]);
  expect((await verifyLog(pool, vault, { organizationId: "north" })).findings.count).toBe(1);
});

test("the time of the last delivery waits for a transaction that is still open", async () => {
  const isPast = async (time) =>
    (await count(store, `trailbook_audit.source where delivered_until >= '${time}'`)) === 1;
  const fresh = new Mover(application, store);
  const {
    rows: [{ now }],
  } = await application.query("select now()::text");
  await inPoolTransaction(writer, async (open) => {
    await open.query(`update "Board" set name = 'Slow' where id = 1`);
    await fresh.drain();
    await fresh.drain();
    expect(await isPast(now)).toBe(false);
  });
  await vi.waitFor(async () => (await fresh.drain(), expect(await isPast(now)).toBe(true)), {
    timeout: 60_000,
  });
  expect(await stored("Slow")).toBe(1);
});

test("a wrong pair of databases is refused with the cause", async () => {
  const { secret } = options;
  const empty = await createOwnedDatabase();
  const pair = (ownerUrl, applicationUrl) =>
    prepareDatabases({
      ownerUrl,
      secret,
      application: applicationUrl && { ownerUrl: applicationUrl },
    });
  await expect(pair(applicationUrl)).rejects.toThrow("Set TRAILBOOK_STORE_URL");
  await expect(pair(empty, applicationUrl)).rejects.toThrow("is not the store of");
  await expect(pair(empty, `${empty}?application_name=other`)).rejects.toThrow("another database");
  await expect(pair(board.storeUrl, empty)).rejects.toThrow("has no capture");
  await expect(pair(empty, board.storeUrl)).rejects.toThrow("store move");
  expect(
    await withConnection(empty, (client) =>
      count(client, "pg_namespace where nspname ~ 'trailbook'"),
    ),
  ).toBe(0);
});
