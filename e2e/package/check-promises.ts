// Each promise of the README, against the shop.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { withConnection } from "../../lib/db/connect";
import { check } from "./check";
import { runStep, type Example } from "./example";
import { findEntries, get, passwordIn, PATIENCE_MS, request, signIn } from "./visit";

const CSV = "/api/audit-logs/export?format=csv";

async function query(url: string, sql: string): Promise<Record<string, unknown>[]> {
  return (await withConnection(url, (client) => client.query(sql))).rows;
}

async function checkCapture({ app, find }: Example): Promise<void> {
  await check("promise: each write has its actor, request and intent", async () => {
    const entries = await find(`resource_type=orders&resource_id=${await runStep(app, "actors")}`);
    assert.deepEqual(
      entries.map((entry) => [
        entry.user_name,
        entry.metadata.request_id,
        entry.action,
        entry.reason,
        entry.metadata.database_role,
      ]),
      [
        ["Ada", "single", "created", null, "shop_app"],
        ["Ben", "batch", "updated", null, "shop_app"],
        ["Cy", "interactive", "shipped", "In stock", "shop_app"],
        ["Dee", "readme", "refunded", "Arrived broken", "shop_app"],
      ],
    );
    assert.deepEqual(entries[1].changes, [
      { field: "total_cents", op: "update", old_value: 2400, new_value: 2000 },
    ]);
  });

  await check("promise: nested, bulk, raw and cascaded writes count, a rollback not", async () => {
    assert.equal(await runStep(app, "everyRoute"), "Error: Changed my mind.");
    assert.deepEqual(
      (await find("user_id=eve")).map((entry) => `${entry.action} ${entry.resource_name}`).sort(),
      ["created Bulk 1", "created Bulk 2", "created Nested", "deleted Nested", "updated Bulk 1"],
    );
  });

  await check("promise: a write from psql is recorded under its role", async () => {
    await app.run(`psql "$DATABASE_URL" -c "insert into orders (shop_id, name) values (1, 'Jug')"`);
    const entries = await find("actor_type=database&resource_type=orders");
    assert.deepEqual(
      entries.map((entry) => [entry.resource_name, entry.user_name]),
      [["Jug", "shop_app"]],
    );
  });

  await check("promise: a write with no actor is refused", async () => {
    const outcomes = await runStep(app, "noActor");
    assert.equal(outcomes.length, 4);
    for (const outcome of outcomes) assert.match(outcome, /has no actor/);
    assert.deepEqual(
      await query(app.env.DATABASE_URL, "select from orders where name = 'Anonymous'"),
      [],
    );
  });
}

async function checkTenants({ app, trailbook, server, key, open, find }: Example): Promise<void> {
  await check("promise: another tenant's rows can be neither seen nor changed", async () => {
    const { refusals, ...seen } = await runStep(app, "otherTenant");
    assert.deepEqual(seen, { shopsSeen: [1], found: null, counted: 0, updated: 0, status: "paid" });
    assert.equal(refusals.length, 3);
    for (const refusal of refusals) assert.match(refusal, /outside the actor's organization/);
    assert.deepEqual(await find("user_id=ivy"), []);
  });

  await check("promise: a mistaken tenant field or id is an error, not a leak", async () => {
    const [typo, relation, id] = await runStep(app, "mistakes");
    assert.match(typo, /"shopID" is not a scalar field/);
    assert.match(relation, /"customer" is not a scalar field/);
    assert.match(id, /shopId is an integer, and the organization "acme" is not/);
  });

  await check("promise: each admin reads only their organization's trail", async () => {
    const email = "rival@example.com";
    const created = await trailbook.run(
      `npx trailbook users create --email ${email} --org Rival --org-id 2`,
    );
    const rivalKey = await trailbook.run(`npx trailbook keys create --user ${email}`);
    const rivalOpen = await signIn(server, email, passwordIn(created));
    for (const [apiKey, openPage, own, foreign] of [
      [key, open, /Teapot/, /Kettle/],
      [rivalKey, rivalOpen, /Kettle/, /Teapot/],
    ]) {
      for (const text of [
        await openPage("/settings/audit-logs"),
        await (await get(server, CSV, apiKey)).text(),
        JSON.stringify(await findEntries(server, apiKey, "resource_type=orders")),
      ]) {
        assert.match(text, own);
        assert.doesNotMatch(text, foreign);
      }
    }
    const [{ id }] = await findEntries(server, rivalKey, "resource_type=orders");
    assert.equal((await request(server, `/api/audit-logs/${id}`, key)).status, 404);
  });
}

export async function checkPromises(example: Example): Promise<void> {
  const { app, superuserUrl, find } = example;
  await checkCapture(example);
  await checkTenants(example);

  await check("promise: the application's role cannot alter the trail or stop it", async () => {
    for (const sql of [
      "update trailbook_audit.entries set user_name = 'Nobody'",
      "delete from trailbook_audit.entries",
      "truncate trailbook_audit.entries",
      "drop schema trailbook_audit cascade",
      "alter table orders disable trigger user",
      "set session_replication_role = replica",
      "set role trailbook_owner",
      "set role shop_owner",
    ]) {
      await assert.rejects(query(app.env.DATABASE_URL, sql), { code: "42501" }, sql);
    }
  });

  await check("promise: that a secret changed is recorded, and its value is not", async () => {
    await runStep(app, "secret");
    const [, { changes }] = await find("user_id=kim");
    assert.deepEqual(
      changes.map(({ field, omitted }) => [field, omitted]),
      [["payment_token", "secret"]],
    );
    const stored = await query(superuserUrl, "select e::text from trailbook_audit.entries e");
    assert.match(JSON.stringify(stored), /Tray/);
    assert.doesNotMatch(JSON.stringify(stored), /hush-/);
  });
}

/** Comes last, as it leaves the trail altered. */
export async function checkProof(example: Example): Promise<void> {
  const { trailbook, server, key, superuserUrl, find } = example;

  await check("promise: verify passes, also after an erasure", async () => {
    await trailbook.run("npx trailbook erase --actor ben --org Acme");
    assert.doesNotMatch(await (await get(server, CSV, key)).text(), /\bBen\b/);
    assert.match(await trailbook.run("npx trailbook verify"), /^ok +Acme.* 1 erased/m);
  });

  await check("promise: verify catches a superuser", async () => {
    const [{ id }] = await find("user_id=dee");
    const deadline = Date.now() + PATIENCE_MS;
    const proof = `/api/audit-logs/${id}/proof`;
    while (!(await request(server, proof, key)).ok && Date.now() < deadline) await sleep(250);
    // The guards stay on for everyone else, or the server would notice them before verify does.
    await withConnection(superuserUrl, (superuser) =>
      superuser.query(
        `set session_replication_role = replica;
         update trailbook_audit.entries set reason = 'Goodwill' where id = '${id}'`,
      ),
    );
    await assert.rejects(
      trailbook.run("npx trailbook verify"),
      new RegExp(`FAIL +Acme.*${id}`, "s"),
    );
  });
}
