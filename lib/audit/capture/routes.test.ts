// Writes that reach a table by an unusual route, or carry an unusual value.

import { describe, expect, onTestFinished, test } from "vitest";
import { withConnection } from "../../db/connect";
import { startPostgres15 } from "../../db/testing/postgres-15";
import { createForeignDatabase } from "./testing/foreign-database";

const { owner, writer, writerRole, connect, attach, mend, check, entriesOf } =
  await createForeignDatabase();
const superuser = await connect();

async function create(name, definition, options) {
  await owner.query(`create table ${name} ${definition}`);
  await attach(name, options);
}

const outline = async (type) =>
  (await entriesOf(type)).map(({ action, resource_id }) => `${action} ${resource_id}`);
const changesOf = async (type) => (await entriesOf(type)).map(({ changes }) => changes);

test("a MERGE that moves a row to another partition is one update", async () => {
  await create(
    "event",
    `(id int, year int, primary key (id, year)) partition by list (year);
     create table event_2025 partition of event for values in (2025);
     create table event_2026 partition of event for values in (2026)`,
  );
  await writer.query(
    `insert into event values (1, 2025);
     merge into event using (values (1), (2)) given (key) on id = key
     when matched then update set year = 2026 when not matched then insert values (key, 2025)`,
  );
  expect(await outline("event")).toEqual(["created 1:2025", "updated 1:2026", "created 2:2025"]);
});

test.each([
  ["a partition", "ev", "partition by range (id); alter table ev_all attach partition ev default"],
  ["a child", "kid", "; alter table kid inherit kid_all"],
])("a table that becomes %s is recorded through its parent", async (_, name, adoption) => {
  await create(name, "(id int primary key, note text)");
  await owner.query(`create table ${name}_all (id int not null, note text) ${adoption}`);
  await writer.query(
    `insert into ${name} values (1); update ${name}_all set note = 'a'; truncate ${name}_all`,
  );
  expect(await outline(name)).toEqual(["created 1", "updated 1", "deleted 1"]);
  expect(await check()).toEqual({ faults: [], problems: [] });
});

test("a table that starts to inherit from an audited one is taken on, with the gap on record", async () => {
  await create("animal", "(id int primary key, legs int)");
  await owner.query("create table bird (wings int) inherits (animal)");
  expect((await mend()).faults).toEqual([expect.stringMatching(/bird.* inherits from/)]);
  await writer.query("insert into bird values (1, 2, 2); update animal set legs = 1");
  expect(await outline("animal")).toEqual(["repaired triggers", "created 1", "updated 1"]);
});

test("a logical subscriber records the first copy and every change after it", async () => {
  const publisher = await startPostgres15({ wal_level: "logical" });
  onTestFinished(publisher.close);
  const publish = (sql) => withConnection(publisher.url, (client) => client.query(sql));
  const columns = "(id int primary key, note text)";
  await publish(
    `create table mirror ${columns}; insert into mirror values (1); create publication changes for table mirror`,
  );
  await create("mirror", columns);
  await superuser.query(
    `create subscription changes connection '${publisher.url}' publication changes`,
  );
  onTestFinished(() => superuser.query("drop subscription changes"));

  const eventually = () => expect.poll(() => outline("mirror"), { timeout: 60_000 });
  await eventually().toEqual(["created 1"]);
  await publish(
    "insert into mirror values (2); update mirror set note = 'a' where id = 1; delete from mirror where id = 2",
  );
  await eventually().toEqual(["created 1", "created 2", "updated 1", "deleted 2"]);
  await publish("truncate mirror");
  await eventually().toContain("deleted 1");
});

test("the entries of the application's own AFTER trigger follow those that caused them", async () => {
  await create(
    "claim",
    `(id int primary key, status text);
     create function advance() returns trigger language plpgsql as $$ begin
       update claim set status = case status when 'new' then 'draft' else 'approved' end
       where id = new.id and status in ('new', 'submitted');
       return null;
     end $$;
     create trigger advance after insert or update on claim for each row execute function advance()`,
  );
  await writer.query("insert into claim values (1, 'new'); update claim set status = 'submitted'");
  expect((await changesOf("claim")).map(([change]) => change.new_value)).toEqual([
    "new",
    "draft",
    "submitted",
    "approved",
  ]);
});

describe("a TRUNCATE whose rows cannot all be read is recorded as one entry", () => {
  test.each([
    ["hidden", "enable row level security, force row level security", "", /Row-level security/],
    ["snapshot", "disable row level security", "isolation level repeatable read", /READ COMMITTED/],
  ])("%s", async (name, security, isolation, cause) => {
    await create(
      name,
      `(id int primary key, tenant text); insert into ${name} values (1, 'a'); alter table ${name} ${security};
       create policy own on ${name} using (tenant = current_setting('app.tenant'))`,
    );
    await writer.query(`begin ${isolation}; truncate ${name}; commit`);
    expect(await entriesOf(name)).toMatchObject([
      {
        action: "truncated",
        user_name: writerRole,
        details: { rows_not_recorded: expect.stringMatching(cause) },
      },
    ]);
  });
});

test("a role that may read all data has its writes recorded, and cannot make an entry by a call", async () => {
  await create("ledger", "(id int primary key)");
  await superuser.query(`grant pg_read_all_data to ${writerRole}`);
  onTestFinished(() => superuser.query(`revoke pg_read_all_data from ${writerRole}`));
  const { rows } = await owner.query(
    `select id from trailbook_audit.audited_tables where name like '%"ledger"'`,
  );
  await writer.query(
    `select trailbook_capture.insert_${rows[0].id}(row(1)::ledger); insert into ledger values (2)`,
  );
  expect(await outline("ledger")).toEqual(["created 2"]);
});

describe("a value", () => {
  test.each([
    ["surrogate", String.raw`{"a": "\ud83d"}`],
    ["huge", '{"n": 1e999999}'],
    ["nul", String.raw`"\u0000"`],
  ])("that jsonb cannot hold is kept as text: %s", async (name, text) => {
    await create(name, "(id int primary key, doc json, note text)");
    await writer.query(`insert into ${name} values (1, $1, 'kept')`, [text]);
    expect(await changesOf(name)).toMatchObject([
      [{ field: "doc", new_value: text, omitted: "as_text" }, { new_value: "kept" }],
    ]);
  });

  test("that goes from SQL null to JSON null and back makes entries", async () => {
    await create("nulls", "(id int primary key, doc jsonb)");
    await writer.query(
      "insert into nulls values (1); update nulls set doc = 'null'; update nulls set doc = null",
    );
    expect((await changesOf("nulls")).map(([change]) => change.json_null)).toEqual([
      undefined,
      "new",
      "old",
    ]);
  });

  test("that is too long to keep shows the part that changed", async () => {
    await create("terms", "(id int primary key, body text)");
    await writer.query(
      "insert into terms values (1, repeat('x', 11000) || ' 30 days'); update terms set body = replace(body, '30', '90')",
    );
    expect((await changesOf("terms"))[1]).toMatchObject([
      {
        old_value: expect.stringContaining("30 days"),
        new_value: expect.stringContaining("90 days"),
        omitted: "cut",
      },
    ]);
  });

  test.each([
    ["ignored", [], 1],
    ["kept", ["createdById"], 2],
  ])("of an author column can be %s", async (name, keep, entries) => {
    await create(name, '(id int primary key, "createdById" int)', { keep });
    await writer.query(`insert into ${name} values (1, 1); update ${name} set "createdById" = 2`);
    expect(await entriesOf(name)).toHaveLength(entries);
  });
});

test("a table with a foreign partition is refused, and one that gets it later is reported", async () => {
  await superuser.query(
    `create foreign data wrapper nothing; create server elsewhere foreign data wrapper nothing;
     grant usage on foreign server elsewhere to public`,
  );
  await create("split", "(id int primary key)");
  await owner.query("create foreign table split_away () inherits (split) server elsewhere");
  onTestFinished(() => owner.query("drop foreign table split_away"));
  expect((await check()).problems).toEqual([
    expect.stringMatching(/split_away.* is a foreign table/),
  ]);
  await expect(attach("split")).rejects.toThrow(/split_away.* is a foreign table/);
});
