import { expect, test } from "vitest";
import { withConnection } from "../../db/connect";
import { prepareDatabase } from "../../db/prepare-database";
import { TEST_SECRET } from "../../db/testing/test-database";
import { createHost, entriesOf, newValues } from "./testing/host";

const { sql, table, attach, ownerUrl } = await createHost();

/** Alters a table under a connection that has cached its plans, and returns the entries of its next writes. */
async function writeAfter(alterations, { set = "n = n + 1", org = "a" } = {}) {
  const name = await table(
    "id serial primary key, shop text default 'a', name text default 'N', hidden text default 'hush', note text, n int default 0",
    { tenantColumn: "shop", secret: ["hidden"] },
  );
  await withConnection(ownerUrl, async (writer) => {
    const write = (change) =>
      writer.query(
        `insert into ${name} default values; update ${name} set ${change}; delete from ${name}`,
      );
    await write("n = n + 1");
    for (const alteration of alterations) await sql(`alter table ${name} ${alteration}`);
    await write(set);
  });
  const entries = (await entriesOf(name, { org })).slice(org === "a" ? 3 : 0);
  expect(entries.map(({ action }) => action)).toEqual(["created", "updated", "deleted"]);
  expect(JSON.stringify(entries)).not.toContain("hush");
  return entries[1];
}

test.each([
  [["add extra text"], "extra = 'x'", { extra: "x" }],
  [["add api_key text"], "api_key = 'hush'", { api_key: "[redacted]" }],
  [["rename note to remark"], "remark = 'x'", { remark: "x" }],
  [["alter n type text"], "n = 'x'", { n: "x" }],
  [["rename hidden to plain"], "plain = 'hush 2'", { plain: "[redacted]" }],
  [["drop note", "rename hidden to note"], "note = 'hush 2'", { note: "[redacted]" }],
])("after %j, a change to that column is recorded", async (alterations, set, values) => {
  expect(newValues(await writeAfter(alterations, { set }))).toEqual(values);
});

test.each([
  "rename id to pk",
  "rename shop to store",
  "rename name to called",
  "drop note",
  "drop hidden",
])("after %s, entries keep their record, name and organization", async (alteration) => {
  expect(await writeAfter([alteration])).toMatchObject({ resource_id: "2", resource_name: "N" });
});

test("with the key dropped, writes are still recorded", async () => {
  expect((await writeAfter(["drop id"])).resource_id).toBe("(no key)");
});

test("with the tenant column dropped, writes are recorded as unassigned", async () => {
  expect((await writeAfter(["drop shop"], { org: "unassigned" })).resource_id).toBe("2");
});

test("a table that is renamed and attached under its new name keeps its secrets", async () => {
  const name = await table("id int primary key, hidden text", { secret: ["hidden"] });
  await sql(`alter table ${name} rename to renamed; alter table renamed rename hidden to plain`);
  await attach("public.renamed");
  await sql("insert into renamed values (1, 'hush')");
  expect(newValues((await entriesOf("renamed"))[0])).toMatchObject({ plain: "[redacted]" });
});

test("a migration that is undone after a restart breaks no write", async () => {
  const name = await table("id int primary key, note text");
  await sql(`insert into ${name} values (1); alter table ${name} add extra text`);
  await prepareDatabase({ ownerUrl, secret: TEST_SECRET });
  await sql(`alter table ${name} drop extra; update ${name} set note = 'a'`);
  expect(newValues((await entriesOf(name))[1])).toEqual({ note: "a" });
});

test.each([
  ["no context", ""],
  [
    "a user",
    '{"actor_type": "user", "user_id": "1", "user_name": "Ada", "ip": "192.0.2.1", "action": "approved", "reason": "Fine"}',
  ],
  [
    "an intent for another table",
    '{"actor_type": "system", "model": "other", "action": "approved", "approval_status": "ok"}',
  ],
])("with %s, a table's own functions record what they do after a migration", async (_, context) => {
  const columns = `id int primary key, title text, "a.b" text, code char(3), ref uuid, big bigint, total numeric, ratio float8,
    ok bool, day date, moment timestamptz, span interval, tags text[], doc jsonb, raw json, data bytea, token text, ssn text, updated_at date`;
  const [fast, general] = [await table(columns), await table(`${columns}, spare int`)];
  await sql(`alter table ${general} drop spare`);
  const changes = [
    `title = 'é', "a.b" = 'x', code = 'a', ref = md5('a')::uuid, big = 9007199254740993, total = 1.50, ratio = 0.1, ok = true,
     day = '2026-01-01', moment = '2026-01-01 10:00+02', span = '1 day', tags = '{a,null}', doc = '{"a": {"password": 1, "b": 2}}',
     raw = '[1]', data = '\\x00', token = 't', ssn = 's'`,
    "total = 1.5, raw = '[ 1 ]', updated_at = '2026-01-01'",
    `title = repeat('é', 6000), span = '24 hours', total = 'NaN', doc = '{"a": {"b": 3}}'`,
    "title = repeat('x', 10001), doc = 'null', tags = '{}', token = null",
    "id = 2, title = null, ok = false, doc = null",
  ];
  const recorded = async (name) => {
    await sql(`insert into ${name} values (1)`);
    for (const change of changes)
      await sql(
        `select set_config('trailbook.context', '${context}', true); update ${name} set ${change}`,
      );
    await sql(`delete from ${name}`);
    const found = await sql(
      `select to_jsonb(entries) - '{id,created_at,resource_type}'::text[] as entry from trailbook_audit.entries
       join trailbook_audit.unsealed using (id) where resource_type = $1 order by id`,
      [name],
    );
    return JSON.parse(JSON.stringify(found.rows).replaceAll(name, "the table"));
  };
  const expected = await recorded(general);
  expect(expected).toHaveLength(6);
  expect(await recorded(fast)).toEqual(expected);
});
