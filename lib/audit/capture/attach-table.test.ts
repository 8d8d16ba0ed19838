import { describe, expect, test } from "vitest";
import { withConnection } from "../../db/connect";
import { diagnose } from "../../db/diagnose";
import { runtime } from "../../db/runtime";
import { createHost, entriesOf, historyOf, newValues, stateOf } from "./testing/host";

const { sql, table, attach, detach, ownerUrl } = await createHost();

async function doctorOn(name) {
  const checks = await diagnose(ownerUrl, undefined, runtime().vault);
  return checks.flatMap(({ problems }) => problems).filter((problem) => problem.includes(name));
}

describe("keys and columns", () => {
  test.each([
    ["integer", "id int primary key", "7", "7"],
    ["bigint", "id bigint primary key", "9007199254740993", "9007199254740993"],
    ["text", "id text primary key", "'a:b''c'", "a:b'c"],
    ["binary", "id bytea primary key", "'\\x00ff'", "\\x00ff"],
    ["composite", "a int, b text, primary key (b, a)", "1, 'x:\\y'", "x\\:\\\\y:1"],
  ])("a %s key names the record in its entries and its state", async (_, key, values, id) => {
    const name = await table(`note text, ${key}`);
    await sql(`insert into ${name} values ('a', ${values}); update ${name} set note = 'b'`);
    expect((await stateOf(name, id)).state).toEqual({ note: "b" });
    await sql(`delete from ${name}`);
    expect(await historyOf(name)).toEqual([`created ${id}`, `updated ${id}`, `deleted ${id}`]);
  });

  test("an id with too few or too many parts has no state", async () => {
    const name = await table("a int, b int, primary key (a, b)");
    await sql(`insert into ${name} values (1, 2)`);
    for (const id of ["1", "1:2:3", "x:y", "\\"])
      expect((await stateOf(name, id)).exists).toBe(false);
  });

  test("enums, arrays, numerics and binary columns keep their exact values", async () => {
    await sql("create type mood as enum ('low', 'high')");
    const name = await table(
      "id int primary key, mood mood, moods mood[], grid int[], total numeric, data bytea",
    );
    await sql(`insert into ${name} values (1); update ${name} set mood = 'high', moods = '{low,high}',
      grid = '{{1,2},{3,4}}', total = 12345678901234567890.123, data = '\\x00ff'`);
    expect(newValues((await entriesOf(name))[1])).toEqual({
      mood: "high",
      moods: ["low", "high"],
      grid: [
        [1, 2],
        [3, 4],
      ],
      total: "12345678901234567890.123",
      data: "\\x00ff",
    });
  });

  test("quoted names work, given with or without their quotes", async () => {
    const quoted = `"My Shop"."Order ""Lines"""`;
    await sql(`create schema "My Shop";
      create table ${quoted} ("Line ID" int primary key, "it's 100%" text, "select" text, policy text, context text)`);
    await attach(quoted);
    expect((await attach('My Shop.Order "Lines"')).hasChanged).toBe(false);
    await sql(
      `insert into ${quoted} values (1); update ${quoted} set "it's 100%" = 'a', policy = 'b', context = 'c'`,
    );
    const [, update] = await entriesOf('Order "Lines"');
    expect(newValues(update)).toEqual({ "it's 100%": "a", policy: "b", context: "c" });
    expect((await stateOf('Order "Lines"', "1")).exists).toBe(true);
  });
});

describe("partitions", () => {
  async function partitioned(name) {
    await sql(`create table ${name} (id int, zone text, note text, primary key (id, zone)) partition by list (zone);
      create table ${name}_eu partition of ${name} for values in ('eu');
      create table ${name}_us (note text, zone text not null, id int not null);
      alter table ${name} attach partition ${name}_us for values in ('us')`);
    await attach(name);
  }

  test("a write through the parent or to a partition makes one entry", async () => {
    await partitioned("sales");
    await sql(`insert into sales values (1, 'eu'); insert into sales_us (id, zone) values (2, 'us');
      update sales_eu set note = 'a'; delete from sales where id = 2`);
    expect(await historyOf("sales")).toEqual([
      "created 1:eu",
      "created 2:us",
      "updated 1:eu",
      "deleted 2:us",
    ]);
  });

  test("a row that moves between partitions is one update", async () => {
    await partitioned("moves");
    await sql(
      "insert into moves values (1, 'eu', 'a'), (2, 'us', 'b'); update moves set zone = 'us'",
    );
    const updates = await entriesOf("moves", { action: ["updated"] });
    expect(updates.map(newValues)).toEqual([{ zone: "us" }]);
    expect(await historyOf("moves", { resource_id: ["1:eu"] })).toEqual([
      "created 1:eu",
      "updated 1:us",
    ]);
  });

  test("truncating records each row's deletion once", async () => {
    await partitioned("cuts");
    await sql("insert into cuts values (1, 'eu'), (2, 'us'); truncate cuts");
    expect((await historyOf("cuts", { action: ["deleted"] })).sort()).toEqual([
      "deleted 1:eu",
      "deleted 2:us",
    ]);
  });

  test("a partition added later is captured at once", async () => {
    await partitioned("later");
    await sql(`create table later_uk partition of later for values in ('uk');
      insert into later values (1, 'uk'); insert into later_uk values (2, 'uk'); drop table later_eu`);
    expect(await historyOf("later")).toEqual(["created 1:uk", "created 2:uk"]);
    expect(await doctorOn("later")).toEqual([]);
  });
});

describe("a tenant column", () => {
  const shared = () => table("id int primary key, shop text, note text", { tenantColumn: "shop" });

  test("gives each row to its organization, and a null to none of them", async () => {
    const name = await shared();
    await sql(
      `insert into ${name} values (1, 'a'), (2, 'b'), (3, null); update ${name} set note = 'x'`,
    );
    expect(await historyOf(name, { org: "a" })).toEqual(["created 1", "updated 1"]);
    expect(await historyOf(name, { org: "unassigned" })).toEqual(["created 3", "updated 3"]);
    expect((await stateOf(name, "1", { org: "a" })).exists).toBe(true);
    expect((await stateOf(name, "1", { org: "b" })).exists).toBe(false);
  });

  test("shows a row that changes tenant as leaving one and joining the other", async () => {
    const name = await shared();
    await sql(
      `insert into ${name} values (1, null); update ${name} set shop = 'a'; update ${name} set shop = 'b'`,
    );
    expect(await historyOf(name, { org: "a" })).toEqual(["created 1", "deleted 1"]);
    expect(await historyOf(name, { org: "b" })).toEqual(["created 1"]);
  });

  test("is left out of a composite key", async () => {
    const name = await table("shop int, id int, primary key (shop, id)", { tenantColumn: "shop" });
    await sql(`insert into ${name} values (5, 1)`);
    expect(await historyOf(name, { org: "5" })).toEqual(["created 1"]);
    expect((await stateOf(name, "1", { org: "5" })).exists).toBe(true);
  });
});

describe("attaching", () => {
  test("guesses the name, the bookkeeping and the secrets", async () => {
    await sql(
      `create table people (id int primary key, email text, "fullName" text, password_hash text, ssn text, updated_at date)`,
    );
    const { policy } = await attach("people");
    expect(policy).toMatchObject({ name: "fullName", ignored: ["updated_at"] });
    expect(Object.keys(policy.rules)).toEqual(["password_hash", "ssn"]);
  });

  test("follows the options for the name and for ignored and secret columns", async () => {
    const name = await table("id int primary key, name text, a text, b text, c text", {
      name: "a",
      ignore: ["b"],
      secret: ["c"],
    });
    await sql(`insert into ${name} values (1, 'n', 'A', 'B', 'C')`);
    const [entry] = await entriesOf(name);
    expect(entry.resource_name).toBe("A");
    expect(newValues(entry)).toEqual({ name: "n", a: "A", c: "[redacted]" });
  });

  test("twice changes nothing, and keeps a secret whose flag is left out", async () => {
    const name = await table("id int primary key, c text", { secret: ["c"] });
    expect((await attach(name)).hasChanged).toBe(false);
    await sql(`insert into ${name} values (1, 'C')`);
    expect((await entriesOf(name)).map(newValues)).toEqual([{ c: "[redacted]" }]);
  });

  test.each(["token_id", "commit_hash"])("takes %s for a key and not a secret", async (key) => {
    const name = await table(`${key} text primary key`);
    await sql(`insert into ${name} values ('k')`);
    expect(await historyOf(name)).toEqual(["created k"]);
  });

  test.each([
    ["no key", "note text", {}, /has no primary key/],
    ["a secret key", "token text primary key", {}, /token of .* is secret/],
    [
      "an unknown column",
      "id int primary key",
      { ignore: ["nope"] },
      /has no column nope. It has id/,
    ],
  ])("refuses a table with %s", (_, columns, options, message) =>
    expect(table(columns, options)).rejects.toThrow(message),
  );

  test("refuses a type that another attached table has, in any letter case", async () => {
    const taken = await table("id int primary key");
    await expect(table("id int primary key", { type: taken.toUpperCase() })).rejects.toThrow(
      /Choose another with --type/,
    );
  });

  test("audits a writer that has no grant on the trail", async () => {
    const name = await table("id int primary key, note text");
    await sql(`create role ${name} login password 'pw'; grant all on ${name} to ${name}`);
    const url = Object.assign(new URL(ownerUrl), { username: name, password: "pw" });
    await withConnection(url.href, async (writer) => {
      await writer.query(`insert into ${name} values (1); update ${name} set note = 'a'; truncate ${name};
        begin; select set_config('trailbook.context', '{"actor_type": "user", "user_id": "42", "user_name": "Ada", "reason": "Asked"}', true);
        insert into ${name} values (2); update ${name} set note = 'a'; commit`);
      await writer.query(`delete from ${name}`);
      await expect(writer.query("select from trailbook_audit.entries")).rejects.toThrow(/denied/);
    });
    const actors = (await entriesOf(name)).map((entry) => [
      entry.actor_type,
      entry.user_name,
      entry.reason,
    ]);
    const [role, ada] = [
      ["database", name, null],
      ["user", "Ada", "Asked"],
    ];
    expect(actors).toEqual([role, role, role, ada, ada, role]);
  });
});

describe("an attached table", () => {
  test("has sentences, filters and past states", async () => {
    await sql("create table invoice (id int primary key, title text, total int)");
    await attach("invoice");
    await sql(
      "insert into invoice values (1, 'May', 5); update invoice set total = 6; update invoice set title = 'June'",
    );
    const [created, , renamed] = await entriesOf("invoice");
    expect(renamed.summary).toBe("Database role trailbook renamed invoice May to June");
    expect(await historyOf("INVOICE", { field: ["total"], event: ["invoice.updated"] })).toEqual([
      "updated 1",
    ]);
    expect((await stateOf("invoice", "1", { entry: created.id })).state).toEqual({
      title: "May",
      total: 5,
    });
  });

  test("keeps its history when detached, and adds none", async () => {
    const name = await table("id int primary key");
    await sql(`insert into ${name} values (1)`);
    await detach(name);
    await sql(`insert into ${name} values (2); update ${name} set id = id + 5`);
    expect(await historyOf(name)).toEqual(["created 1"]);
    expect(await detach(name)).toBeUndefined();
  });

  test("can be detached after it is dropped", async () => {
    const name = await table("id int primary key");
    await sql(`drop table ${name}`);
    await detach(`public.${name}`);
    expect(await doctorOn(name)).toEqual([]);
  });

  test("has its missing and disabled triggers found by the doctor", async () => {
    const name = await table("id int primary key");
    await sql(
      `drop trigger trailbook_insert on ${name}; alter table ${name} disable trigger trailbook_delete`,
    );
    expect(await doctorOn(name)).toEqual([
      expect.stringMatching(/trailbook_insert .* is missing/),
      expect.stringMatching(/trailbook_delete .* is disabled/),
    ]);
  });
});
