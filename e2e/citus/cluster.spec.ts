// An application in PostgreSQL with its store on Citus, through the real commands and server.

import { writeFile } from "node:fs/promises";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "@playwright/test";
import { withConnection } from "../../lib/db/connect";
import {
  addWorker,
  asOwner,
  createCitusDatabase,
  createOnNode,
  onNode,
  startCitusNode,
} from "../../lib/db/testing/citus-cluster";
import { parseCsv, readPage, trySignIn } from "../support/http";
import { Installation } from "../support/installation";
import { PASSWORD } from "../support/organization";

const OPERATOR = "op@example.com";
const TENANTS = Array.from({ length: 24 }, (_, n) => `t${n}`);
const METRICS_TOKEN = "m".repeat(32);

const sql = (url, text) => withConnection(url, async (client) => (await client.query(text)).rows);
const count = async (url, from) => (await sql(url, `select count(*)::int from ${from}`))[0].count;

const installation = new Installation();
const checkpoint = path.join(installation.parent, "checkpoint");
let nodes, shop, store, env, server, key;

async function run(...args) {
  const { status, stdout, stderr } = await installation.run(args, { env, input: PASSWORD });
  expect({ status, stdout, stderr }).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^(Entries copied: .*\n)*$/),
  });
  return stdout;
}

const request = (route, { token = key, ...more } = {}) =>
  fetch(`${server.url}${route}`, { headers: { Authorization: `Bearer ${token}` }, ...more });

async function text(route, more) {
  const response = await request(route, more);
  const body = await response.text();
  expect(response.ok, `${route}: ${body}`).toBe(true);
  return body;
}

const json = async (route, more) => JSON.parse(await text(route, more));
const list = async (query) => (await json(`/api/audit-logs?${query}`)).audit_logs;

/** Gives every tenant that many. */
const addOrders = (each, name = "Order", context = { actor_type: "system" }) =>
  sql(
    shop,
    `select set_config('trailbook.context', '${JSON.stringify(context)}', true);
     insert into "Order" ("companyId", name) select id, '${name}' from "Company", generate_series(1, ${each})`,
  );

/** Orders and events keep coming while `work` runs. An event is sent until it is accepted. */
async function underLoad(name, work) {
  let isWriting = true;
  let sent = 0;
  const orders = async () => {
    for (; isWriting; await sleep(100)) await addOrders(1);
  };
  const events = async () => {
    for (; isWriting; sent++) {
      const event = {
        action: name,
        resource_type: "probe",
        resource_id: `${sent}`,
        idempotency_key: `${name} ${sent}`,
      };
      const body = JSON.stringify({
        organization_id: TENANTS[sent % TENANTS.length],
        events: [event],
      });
      do await sleep(100);
      while (
        !(await request("/api/events", { method: "POST", body })).ok &&
        !test.info().errors.length
      );
    }
  };
  const load = Promise.all([orders(), events()]);
  try {
    await work();
  } finally {
    isWriting = false;
  }
  await load;
  const ids = await sql(
    store,
    `select resource_id::int as id from trailbook_audit.entries where action = '${name}' order by 1`,
  );
  expect(ids).toEqual(Array.from({ length: sent }, (_, id) => ({ id })));
}

/** Each order that is kept has one entry, each entry one leaf, and the logs verify. */
async function expectWhole() {
  await expect.poll(() => count(shop, "trailbook_audit.entries")).toBe(0);
  await expect
    .poll(() =>
      count(
        store,
        "run_command_on_workers('select count(*) from pg_prepared_xacts') where result <> '0'",
      ),
    )
    .toBe(0);
  await expect.poll(() => count(store, "trailbook_audit.unsealed")).toBe(0);
  expect(
    await sql(
      store,
      `select resource_id::int as id from trailbook_audit.entries where resource_type = 'Order' and operation = 'insert' order by 1`,
    ),
  ).toEqual(
    await sql(
      shop,
      `select id from "Order" where not (name = 'Ancient' and "companyId" = 't1') order by 1`,
    ),
  );
  expect(await count(store, "trailbook_audit.leaves where purged_by is null")).toBe(
    await count(store, "trailbook_audit.entries"),
  );
  expect((await run("verify")).match(/^ok +Tenant/gm)).toHaveLength(TENANTS.length);
  expect(await run("verify", "--checkpoint", checkpoint)).toMatch(/^ok +Tenant t1\b/m);
}

test.describe.configure({ mode: "serial" });

test.beforeAll(async () => {
  nodes = await Promise.all([0, 1, 2, 3, 4].map(startCitusNode));
  shop = asOwner(await createOnNode(nodes[4].url, "shop"));
  store = await createCitusDatabase(nodes[0].url, [nodes[1].port, nodes[2].port], "trail");
  await sql(
    shop,
    `create table "Company" (id text primary key, name text);
     create table "Order" (id serial primary key, "companyId" text not null references "Company", name text);
     insert into "Company" select id, 'Tenant ' || id from unnest('{${TENANTS}}'::text[]) id`,
  );
  installation.folder = installation.parent;
  env = { DATABASE_URL: shop, TRAILBOOK_METRICS_TOKEN: METRICS_TOKEN };
});

test.afterAll(async () => {
  await installation.remove();
  await Promise.all(nodes.map((node) => node.close()));
});

test("an existing trail moves onto the cluster", async () => {
  await run("users", "create", "--email", OPERATOR, "--operator", "--password-stdin");
  await run("init", "--tenant", "Company", "--email", OPERATOR, "--yes");
  [key] = /\S{30,}/.exec(await run("keys", "create", "--user", OPERATOR));
  await addOrders(20, "Ancient", { actor_type: "system", created_at: "2020-01-01" });
  // Enough for two tenants to get segments of their own.
  await sql(
    shop,
    `insert into "Order" ("companyId", name) select 't' || n % 2 + 1, 'Bulk' from generate_series(1, 600) n`,
  );
  server = await installation.start([], { env });
  await expect(async () =>
    writeFile(checkpoint, await text("/api/audit-logs/checkpoint?organization_id=t1")),
  ).toPass();

  env.TRAILBOOK_STORE_URL = asOwner(store);
  expect(await run("store", "move")).toContain("The trail is in the store");
  await server.stop();
  await run("reindex");
  server = await installation.start([], { env });

  const sizes = await sql(
    store,
    "select result from run_command_on_shards('trailbook_audit.entries', 'select count(*) from %s')",
  );
  expect(sizes.filter(({ result }) => result !== "0").length).toBeGreaterThan(3);
  expect(await count(store, "trailbook_audit.entries where resource_name = 'Ancient'")).toBe(
    20 * TENANTS.length,
  );
  // Those two, and all tenants together.
  await expect
    .poll(() =>
      count(store, "(select distinct organization_id from trailbook_audit.segments) indexed"),
    )
    .toBe(3);
});

test("a change shows in the feed, a search, a past state, the tail and a proof", async () => {
  await addOrders(1, "Zebra");
  const [created] = await list("organization_id=t1&q=zebra");
  await sql(shop, `update "Order" set name = 'Yak' where id = ${created.resource_id}`);
  const record = `organization_id=t1&resource_type=Order&resource_id=${created.resource_id}`;
  expect(await list(record)).toMatchObject([{ action: "updated" }, { action: "created" }]);
  expect(await text("/api/audit-logs/feed?organization_id=t1")).toContain("Yak");
  expect(await json(`/api/audit-logs/state?${record}&entry=${created.id}`)).toMatchObject({
    state: { name: "Zebra" },
  });
  expect(await list("organization_id=t1&q=ancient")).toHaveLength(20);
  expect(
    (await json("/api/audit-logs/facets?organization_id=t1&facet=action&resource_type=Order"))
      .values,
  ).toMatchObject([
    { value: "created", count: 321 },
    { value: "updated", count: 1 },
  ]);
  await expect(() => text(`/api/audit-logs/${created.id}/proof`)).toPass({ timeout: 60_000 });
  expect(await text("/api/audit-logs/tail?organization_id=t1&q=zebra")).toContain(created.id);
});

test("the operator reads and exports across the workers", async () => {
  expect(await list("organization_id=all&q=zebra&action=created")).toHaveLength(TENANTS.length);
  expect(await text("/api/audit-logs/feed?organization_id=all")).toContain("Yak");
  expect((await json("/api/tenants?q=t23")).tenants).toMatchObject([{ name: "Tenant t23" }]);
  const exported = async (query) =>
    parseCsv(await text(`/api/audit-logs/export?format=csv&q=ancient&${query}`));
  expect(await exported("organization_id=t2")).toHaveLength(20);
  expect(await exported("organization_id=all")).toHaveLength(20 * TENANTS.length);
});

test("every page opens, for all tenants and for one", async ({ playwright }) => {
  const client = await playwright.request.newContext({ baseURL: server.url });
  expect(await trySignIn(client, OPERATOR)).toBeUndefined();
  const [{ id, resource_id }] = await list("organization_id=t1&q=yak");
  const pages = {
    "audit-logs?": "Yak",
    [`audit-logs/${id}?`]: "Yak",
    "integrity?": "Integrity",
    "retention?": "Keep entries for",
    "coverage?": "Order",
  };
  const history = `audit-logs/history?resource_type=Order&resource_id=${resource_id}&`;
  for (const [tenant, more] of [["all"], ["t1", { [history]: "Yak" }]])
    for (const [page, words] of Object.entries({ ...pages, ...more })) {
      const { html } = await readPage(client, `/settings/${page}organization_id=${tenant}`);
      expect(html, `${page} of ${tenant}`).toContain(words);
    }
  // A part of a page that fails is logged, though the rest is sent.
  expect(server.logs().filter(({ level }) => level === "error")).toEqual([]);
  await client.dispose();
});

test("retention and erasure reach the shards", async () => {
  await sql(
    store,
    "insert into trailbook_audit.retention (organization_id, days) values ('t1', 30)",
  );
  expect(await run("cleanup", "--org", "t1")).toContain("deleted 20 entries");
  expect(await list("organization_id=t1&q=ancient")).toEqual([]);
  expect(await list("organization_id=all&q=ancient&limit=1000")).toHaveLength(
    20 * (TENANTS.length - 1),
  );

  await addOrders(1, "Hers", { actor_type: "user", user_id: "u-7", user_name: "Zora Quill" });
  await run("erase", "--actor", "u-7", "--org", "t2");
  const named = await list("organization_id=all&q=quill");
  expect(named.map((entry) => entry.organization_id).sort()).toEqual(
    TENANTS.filter((id) => id !== "t2").sort(),
  );
  expect(
    await count(
      store,
      "trailbook_audit.entries e where organization_id = 't2' and e::text like '%Quill%'",
    ),
  ).toBe(0);
  await expectWhole();
});

test("doctor and the metrics see the cluster", async () => {
  await run("doctor");
  const entries = await count(store, "trailbook_audit.leaves");
  expect(await text("/metrics", { token: METRICS_TOKEN })).toMatch(
    new RegExp(`^trailbook_entries_total ${entries}$`, "m"),
  );
});

test("a worker is killed under load, and nothing is lost or doubled", async () => {
  const [{ id: away }] = await sql(
    store,
    `select id from unnest('{${TENANTS}}'::text[]) id, citus_shards
     where shardid = get_shard_id_for_distribution_column('trailbook_audit.entries', id) and nodeport = ${nodes[1].port}`,
  );
  await underLoad("killed", async () => {
    for (const pause of [3000, 1700, 2300]) {
      await sleep(pause);
      await nodes[1].kill();
      await expect
        .poll(async () => (await request(`/api/audit-logs?organization_id=${away}`)).status)
        .toBe(503);
      await expect.poll(() => count(shop, "trailbook_audit.entries")).toBeGreaterThan(200);
      await nodes[1].start();
      await expect.poll(() => count(shop, "trailbook_audit.entries")).toBeLessThan(200);
    }
  });
  await expectWhole();
});

test("a third worker takes over shards under load, and guards them too", async () => {
  const { port } = nodes[3];
  await underLoad("rebalanced", async () => {
    await addWorker(store, port);
    await sql(store, "select rebalance_table_shards(rebalance_strategy => 'by_shard_count')");
  });
  const shards = await sql(
    store,
    `select shard_name as name from citus_shards where table_name = 'trailbook_audit.entries'::regclass and nodeport = ${port}`,
  );
  expect(shards).toHaveLength(2);
  await expect(
    sql(
      onNode(store, port),
      `set citus.enable_manual_changes_to_shards = on; delete from ${shards[0].name}`,
    ),
  ).rejects.toThrow("append-only");
  await expectWhole();
  for (const id of TENANTS)
    expect(await list(`organization_id=${id}&q=zebra&action=created`)).toHaveLength(1);
  await run("doctor");
});
