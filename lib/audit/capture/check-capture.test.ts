import { expect, onTestFinished, test } from "vitest";
import { createForeignDatabase } from "./testing/foreign-database";

const { owner, writer, writerRole, connect, attach, mend, check, entriesOf } =
  await createForeignDatabase();

const SOUND = { faults: [], problems: [] };

async function create(name, columns = "id int primary key, note text") {
  await owner.query(`create table ${name} (${columns})`);
  await attach(name);
}

const actionsOf = async (type, table) => (await entriesOf(type, table)).map(({ action }) => action);
const clock = async () => (await owner.query("select clock_timestamp() as now")).rows[0].now;

test("a schema that is reset is captured again, and the gap spans the write that was missed", async () => {
  const build = "create schema shop; create table shop.cart (id int primary key)";
  await owner.query(build);
  await attach("shop.cart");
  const before = await clock();
  await mend();
  await owner.query(`drop schema shop cascade; ${build}`);
  await writer.query("insert into shop.cart values (1)");
  const missed = await clock();

  expect((await mend()).faults).toEqual([expect.stringMatching(/cart.* was made again/)]);
  await writer.query("insert into shop.cart values (2)");
  const [gap, ...rest] = await entriesOf("cart", "shop.cart");
  expect(gap).toMatchObject({ resource_type: "capture", action: "repaired" });
  const times = [before, new Date(gap.details.from), missed, new Date(gap.details.to)];
  expect(times).toEqual(times.toSorted((a, b) => a - b));
  expect(rest).toMatchObject([{ resource_id: "2" }]);
  expect(await mend()).toEqual(SOUND);
});

test("a dropped table is recorded once, passes the check, and is captured again if it comes back", async () => {
  await create("gone");
  await owner.query("drop table gone");
  expect([await check(), await mend(), await mend()]).toEqual([SOUND, SOUND, SOUND]);
  expect(await actionsOf("gone")).toEqual(["dropped"]);
  await owner.query("create table gone (id int primary key, note text)");
  await mend();
  await writer.query("insert into gone values (1)");
  expect(await actionsOf("gone")).toEqual(["dropped", "repaired", "created"]);
});

test("changes to columns are one entry, and no gap", async () => {
  await create("lead", "id int primary key, phone text, fax text, price numeric");
  await owner.query(
    "alter table lead rename phone to mobile; alter table lead drop fax, add tier text, alter price type int",
  );
  expect([await check(), await mend(), await mend()]).toEqual([SOUND, SOUND, SOUND]);
  expect(await entriesOf("lead")).toMatchObject([
    {
      resource_type: "table",
      action: "schema_changed",
      details: {
        added: [{ column: "tier", type: "text" }],
        dropped: [{ column: "fax", type: "text" }],
        renamed: [{ from: "phone", to: "mobile" }],
        retyped: [{ column: "price", from: "numeric", to: "integer" }],
      },
    },
  ]);
});

test("a renamed table is followed", async () => {
  await create("client");
  await owner.query("alter table client rename to customer");
  expect(await mend()).toEqual(SOUND);
  await writer.query("insert into customer values (1)");
  expect(await entriesOf("client", "public.customer")).toMatchObject([
    { action: "schema_changed", details: { former_name: "public.client" } },
    { action: "created" },
  ]);
});

test("a table that loses its key is reported", async () => {
  await create("loose");
  await owner.query("alter table loose drop constraint loose_pkey");
  onTestFinished(() => owner.query("drop table loose"));
  expect((await check()).problems).toEqual([expect.stringMatching(/loose.* has no primary key/)]);
});

test("a busy table is left for the next check, and the others are mended", async () => {
  await create("busy");
  await create("quiet");
  await owner.query(
    "alter table busy disable trigger trailbook_insert; alter table quiet disable trigger trailbook_insert",
  );
  const holder = await connect(writerRole);
  await holder.query("begin; insert into busy values (1)");

  // It would never end if it waited for the holder.
  expect(await mend()).toEqual({
    faults: [expect.stringMatching(/quiet.* is disabled/)],
    problems: [expect.stringMatching(/busy.* is disabled.*long transaction/)],
  });
  await writer.query("insert into busy values (2)");
  await holder.query("commit");
  expect((await mend()).faults).toEqual([expect.stringMatching(/busy.* is disabled/)]);
  expect(await actionsOf("busy")).toEqual(["repaired"]);
});

test("a migration's lock does not hold up the check", async () => {
  await create("migrating");
  const migrator = await connect();
  await migrator.query("begin; alter table migrating add extra text");
  expect(await mend()).toEqual(SOUND);
  await migrator.query("commit");
  await mend();
  expect(await actionsOf("migrating")).toEqual(["schema_changed"]);
});
