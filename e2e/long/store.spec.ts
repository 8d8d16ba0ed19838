// An application with a store, through the real commands, while one thing after another is killed.

import { execFile } from "node:child_process";
import { writeFile } from "node:fs/promises";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { withConnection } from "../../lib/db/connect";
import { startPostgres15 } from "../../lib/db/testing/postgres-15";
import { expect, test } from "../support/fixtures";

const sql = (url, text) => withConnection(url, async (client) => (await client.query(text)).rows);
const count = async (url, from) => (await sql(url, `select count(*)::int from ${from}`))[0].count;

/** Returns the owner's URL. */
async function createShop(serverUrl) {
  await sql(serverUrl, "create role shop login password 'pw' createrole");
  await sql(serverUrl, "create database shop owner shop");
  return Object.assign(new URL(serverUrl), { username: "shop", password: "pw", pathname: "shop" })
    .href;
}

/** The server then drops every connection, and recovers from its log as after a power cut. */
async function crash(serverUrl) {
  await withConnection(serverUrl, async (client) => {
    const { rows } = await client.query("select pg_backend_pid() as pid");
    process.kill(rows[0].pid, "SIGKILL");
  });
  await sleep(500);
  await expect(() => sql(serverUrl, "select")).toPass();
}

test("every entry reaches the store once, through a move, kills and a restore", async ({
  installation,
  request,
}) => {
  test.setTimeout(400_000);
  const servers = [await startPostgres15(), await startPostgres15()];
  let isWriting = true;
  try {
    const [shop, store] = [await createShop(servers[0].url), await createShop(servers[1].url)];
    await sql(
      shop,
      `create table "Company" (id text primary key, name text); insert into "Company" values ('north', 'North');
       create table "Order" (id serial primary key, "companyId" text not null references "Company", name text)`,
    );
    installation.folder = installation.parent;
    const env = { DATABASE_URL: shop, TRAILBOOK_STORE_URL: "" };
    async function run(...args) {
      const { status, stdout, stderr } = await installation.run(args, { env });
      expect({ status, stdout, stderr }).toMatchObject({
        status: 0,
        stderr: expect.not.stringContaining("Warning"),
      });
      return stdout;
    }
    await run("init", "--tenant", "Company", "--email", "op@example.com", "--yes");
    const [key] = /\S{30,}/.exec(await run("keys", "create", "--user", "op@example.com"));
    const get = (route) =>
      request.get(`${server.url}/api/audit-logs${route}`, {
        headers: { Authorization: `Bearer ${key}` },
      });
    const addOrders = (size, name = "Order") =>
      sql(
        shop,
        `insert into "Order" ("companyId", name) select 'north', '${name}' from generate_series(1, ${size}) returning id`,
      );

    let failures = 0;
    const writing = (async () => {
      for (; isWriting; await sleep(50)) await addOrders(10).catch(() => failures++);
    })();
    let server = await installation.start([], { env });
    const checkpoint = path.join(installation.parent, "checkpoint");
    await expect(async () => {
      const response = await get("/checkpoint?organization_id=north");
      await expect(response).toBeOK();
      await writeFile(checkpoint, await response.text());
    }).toPass();

    await test.step("the trail moves while the application and the server run", async () => {
      env.TRAILBOOK_STORE_URL = store;
      expect(await run("store", "move")).toContain("The trail is in the store");
      await server.stop();
      server = await installation.start([], { env });
    });

    await test.step("the store, the server and the application's database are killed", async () => {
      await crash(servers[1].url);
      await addOrders(3000);
      await sleep(500);
      await server.stop("SIGKILL");
      server = await installation.start([], { env });
      expect(failures).toBe(0);
      await addOrders(3000);
      await sleep(500);
      await crash(servers[0].url);
      isWriting = false;
      await writing;
      await expect.poll(() => count(shop, "trailbook_audit.entries")).toBe(0);
      const ids = `select resource_id::int as id from trailbook_audit.entries where resource_type = 'Order' order by 1`;
      expect(await sql(store, ids)).toEqual(await sql(shop, `select id from "Order" order by 1`));
      expect(await count(store, "trailbook_audit.entries where action = 'database_restored'")).toBe(
        0,
      );
    });
    await server.stop();

    await test.step("an erasure reaches an entry that waits", async () => {
      await sql(
        shop,
        `select set_config('trailbook.context', '{"actor_type": "user", "user_id": "u-7", "user_name": "Zora Quill"}', true);
         insert into "Order" ("companyId", name) values ('north', 'Hers')`,
      );
      expect(await run("doctor")).toContain("1 entry is waiting for the store");
      await run("erase", "--actor", "u-7", "--org", "north");
      const hers = "trailbook_audit.entries e where e::text like '%Quill%'";
      expect([await count(shop, hers), await count(store, hers)]).toEqual([0, 0]);
      expect(await count(store, "trailbook_audit.entries where resource_name = 'Hers'")).toBe(1);
    });

    await test.step("a restored dump doubles nothing, and is recorded", async () => {
      await addOrders(5, "Dumped");
      const dump = path.join(installation.parent, "shop.dump");
      const tool = (name, ...args) => promisify(execFile)(path.join(servers[0].bin, name), args);
      await tool("pg_dump", "--format=custom", `--file=${dump}`, shop);
      const [{ id }] = await addOrders(1, "Lost");
      server = await installation.start([], { env });
      const history = await get(`?organization_id=north&resource_type=Order&resource_id=${id}`);
      expect((await history.json()).audit_logs).toMatchObject([{ resource_name: "Lost" }]);

      await sql(servers[0].url, "drop database shop with (force)");
      await sql(servers[0].url, "create database restored owner shop");
      await tool("pg_restore", `--dbname=${shop.replace(/shop$/, "restored")}`, dump);
      await sql(servers[0].url, "alter database restored rename to shop");
      await expect.poll(() => count(shop, "trailbook_audit.entries")).toBe(0);
      const named = (name) =>
        count(store, `trailbook_audit.entries where '${name}' in (resource_name, action)`);
      expect([
        await named("Dumped"),
        await named("Lost"),
        await named("database_restored"),
      ]).toEqual([5, 1, 1]);
    });

    expect(await run("verify", "--checkpoint", checkpoint)).toMatch(/^ok +North/m);
  } finally {
    isWriting = false;
    await installation.remove();
    await Promise.all(servers.map((server) => server.close()));
  }
});
