import { describe, expect, test } from "vitest";
import { withConnection } from "../../../db/connect";
import { runtime } from "../../../db/runtime";
import { mendCapture } from "../../capture/check-capture";
import { createHost, entriesOf, historyOf, stateOf } from "../../capture/testing/host";
import { stateAt } from "./state-at";

const { sql, table, attach, detach, ownerUrl } = await createHost();
await sql("insert into trailbook.organizations (id, name) values ('acme', 'Acme')");

async function instant() {
  const { rows } = await sql(
    "select pg_sleep(0.003), date_trunc('milliseconds', clock_timestamp()) as now, pg_sleep(0.003)",
  );
  return { at: rows[0].now.toISOString() };
}
const check = () => withConnection(ownerUrl, mendCapture);
/** An instant that a check of capture has found sound. */
async function settled() {
  const moment = await instant();
  await check();
  return moment;
}
const unseen = (name, statement) =>
  sql(
    `alter table ${name} disable trigger user; ${statement}; alter table ${name} enable trigger user`,
  );
const certain = (state) => ({
  exists: true,
  state,
  unknown_fields: [],
  is_certain: true,
  uncertain_because: [],
});
async function expectCertain(answer, state) {
  expect(await answer).toMatchObject(certain(state));
  expect((await answer).state).toEqual(state);
}

describe("migrations", () => {
  const COLUMNS = "id int primary key, name text, phone text, fax text, price numeric";
  const THEN = { name: "Ada", phone: "1", fax: "2", price: 12.5 };
  const ALL = (name) => `alter table ${name} rename phone to mobile; alter table ${name} drop fax,
    add tier text default 'gold', alter price type int using price * 100`;
  async function filled(options?) {
    const name = await table(COLUMNS, options);
    await sql(`insert into ${name} values (1, 'Ada', '1', '2', 12.5)`);
    return name;
  }

  test.each([
    ["a rename, a drop, a default and a conversion", ALL],
    [
      "a column dropped and added again",
      (name) => `alter table ${name} drop fax, add fax text default 'x'`,
    ],
    [
      "two columns swapped",
      (name) =>
        ["phone to spare", "fax to phone", "spare to fax"]
          .map((how) => `alter table ${name} rename ${how}`)
          .join(";"),
    ],
    ["a renamed table", (name) => `${ALL(name)}; alter table ${name} rename to ${name}_new`],
  ])("the row is as it was before %s", async (_, migration) => {
    const name = await filled();
    const before = await settled();
    await sql(migration(name));
    await check();
    await expectCertain(stateOf(name, "1", before), THEN);
    expect(await stateOf(name, "1", await instant())).toMatchObject({ is_certain: true });
  });

  test.each([true, false])(
    "until the next check, what they concern is unknown (checked since: %s)",
    async (isChecked) => {
      const name = await filled();
      const during = await instant();
      await sql(ALL(name));
      if (isChecked) await check();
      const past = await stateOf(name, "1", during);
      expect(past).toMatchObject({ is_certain: false, uncertain_because: ["migration"] });
      expect(past.state).toEqual({ name: "Ada" });
      expect(past.unknown_fields.toSorted()).toEqual(["fax", "phone", "price", "tier"]);
      expect(past.fields.find(({ field }) => field === "price").last_recorded).toBe(12.5);
      const [creation] = await entriesOf(name);
      await expectCertain(stateOf(name, "1", { entry: creation.id }), THEN);
    },
  );

  test("a row from before auditing follows renames, and has lost what was dropped or converted", async () => {
    await sql(`create table old (${COLUMNS}); insert into old values (1, 'A', '1', '2', 12.5)`);
    await attach("old");
    await sql("update old set name = 'Ada'");
    expect(await stateOf("old", "1", { at: "2001-01-01" })).toMatchObject({
      state: { name: "A" },
      is_certain: false,
      uncertain_because: ["before_trail"],
    });
    const before = await settled();
    await expectCertain(stateOf("old", "1", before), THEN);
    await sql(ALL("old"));
    await check();
    const past = await stateOf("old", "1", before);
    expect(past.state).toEqual({ name: "Ada", phone: "1" });
    expect([past.is_certain, past.unknown_fields.toSorted()]).toEqual([false, ["fax", "price"]]);
  });

  test("a conversion that keeps the type shows as a mismatch", async () => {
    const name = await filled();
    const before = await settled();
    await sql(`alter table ${name} alter price type numeric using price * 100`);
    await check();
    expect(await stateOf(name, "1", before)).toMatchObject({
      unknown_fields: ["price"],
      uncertain_because: ["mismatch"],
    });
  });

  test("a tenant with no events in its log follows them, and learns no name from them", async () => {
    const name = await table("id int primary key, shop text, phone text", { tenantColumn: "shop" });
    await sql(`insert into ${name} values (1, 'north', '1')`);
    const [before, during] = [await settled(), await instant()];
    await sql(`alter table ${name} rename phone to mobile; alter table ${name} add lawsuit text`);
    await check();
    await sql(`alter table ${name} drop lawsuit`);
    await check();
    await expectCertain(stateOf(name, "1", { org: "north", ...before }), { phone: "1" });
    const past = await stateOf(name, "1", { org: "north", ...during });
    expect(past.is_certain).toBe(false);
    expect(JSON.stringify(past)).not.toContain("lawsuit");
  });
});

describe("keys", () => {
  async function renamedTwice() {
    const name = await table("id text primary key, n int");
    const moments = [];
    for (const statement of [
      `insert into ${name} values ('a', 1)`,
      `update ${name} set id = 'b', n = 2`,
      `update ${name} set id = 'c', n = 3`,
      `update ${name} set n = 4`,
    ]) {
      await sql(statement);
      moments.push(await instant());
    }
    return { name, moments };
  }

  test.each(["a", "b", "c"])("a record has one history, asked for as %s", async (key) => {
    const { name, moments } = await renamedTwice();
    const entries = await entriesOf(name, { resource_id: [key] });
    expect(entries.map(({ resource_id }) => resource_id)).toEqual(["a", "b", "c", "c"]);
    for (const [index, { id, resource_id }] of entries.entries()) {
      for (const when of [moments[index], { entry: id }]) {
        const past = await stateOf(name, key, when);
        await expectCertain(past, { n: index + 1 });
        expect(past).toMatchObject({ resource_id, latest_id: "c" });
      }
    }
  });

  test("a key that another row takes later means each in its time", async () => {
    const { name, moments } = await renamedTwice();
    await sql(`insert into ${name} values ('a', 100)`);
    const after = await instant();
    await expectCertain(stateOf(name, "a", moments[0]), { n: 1 });
    await expectCertain(stateOf(name, "a", after), { n: 100 });
    await expectCertain(stateOf(name, "c", after), { n: 4 });
    expect(await historyOf(name, { resource_id: ["c"] })).toEqual([
      "created a",
      "updated b",
      "updated c",
      "updated c",
    ]);
  });

  test("a reader who may see only the last key sees nothing from under the others", async () => {
    const { name, moments } = await renamedTwice();
    const reader = {
      pool: runtime().pool,
      scope: { organizationIds: ["acme"], slices: [{ about: { id: "c" } }] },
    };
    const ask = (when) => stateAt(reader, { resource_type: name, resource_id: "c", ...when });
    await expectCertain(ask(moments[2]), { n: 3 });
    expect((await ask(moments[0])).state?.n).not.toBe(1);
  });
});

describe("gaps", () => {
  test("the time in one is unknown, and the times on either side are not", async () => {
    const name = await table("id int primary key, n int");
    await sql(`insert into ${name} values (1, 1)`);
    const before = await settled();
    await unseen(name, `update ${name} set n = 2`);
    const during = await instant();
    const unknown = {
      state: {},
      unknown_fields: ["n"],
      is_certain: false,
      uncertain_because: ["gap"],
    };
    expect(await stateOf(name, "1", during)).toMatchObject(unknown);
    await check();
    expect(await stateOf(name, "1", during)).toMatchObject(unknown);
    await expectCertain(stateOf(name, "1", before), { n: 1 });
    const after = await stateOf(name, "1", await instant());
    await expectCertain(after, { n: 2 });
    expect(after.fields[0].set_by).toBe(null);
  });

  test("a row that was truncated with no entry was there until then", async () => {
    const name = await table("id int primary key, n int");
    await sql(`insert into ${name} values (1, 1)`);
    const before = await instant();
    await sql(`begin isolation level repeatable read; truncate ${name}; commit`);
    await expectCertain(stateOf(name, "1", before), { n: 1 });
    expect(await stateOf(name, "1", await instant())).toMatchObject({
      exists: false,
      is_certain: true,
    });
  });

  test("nothing is certain of a table that is detached, or was so unrecorded", async () => {
    const name = await table("id int primary key, n int");
    await sql(`insert into ${name} values (1, 1)`);
    await detach(name);
    await sql(`update ${name} set n = 2`);
    const during = await instant();
    expect(await stateOf(name, "1", during)).toMatchObject({ is_certain: false });
    await attach(name);
    expect(await stateOf(name, "1", during)).toMatchObject({
      unknown_fields: ["n"],
      is_certain: false,
    });
  });

  test("the time between detaching and attaching is one", async () => {
    const name = await table("id int primary key, n int");
    const note = (action) =>
      sql("select trailbook_audit.record_table_event($1, 'table', $2, '{}')", [
        { table: `public.${name}`, organization: "acme" },
        action,
      ]);
    await sql(`insert into ${name} values (1, 1)`);
    const before = await instant();
    await detach(name);
    await note("detached");
    await sql(`update ${name} set n = 2`);
    const during = await instant();
    await sql(`update ${name} set n = 1`);
    await attach(name);
    await note("attached");
    expect(await stateOf(name, "1", during)).toMatchObject({
      unknown_fields: ["n"],
      uncertain_because: ["gap"],
    });
    await expectCertain(stateOf(name, "1", before), { n: 1 });
  });
});
