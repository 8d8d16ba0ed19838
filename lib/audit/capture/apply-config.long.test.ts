// The policies of trailbook.json as the application's tables change under them.

import { describe, expect, test } from "vitest";
import { findStaleTables, findUncovered, proposeConfig } from "./propose-config";
import { createSaasDatabase } from "./testing/saas/saas-database";

const { owner, writer, config, check, attach, during, follow } = await createSaasDatabase(
  `insert into "Company" values (1, 'Acme'); insert into "Board" values (1, 'Plans', 1)`,
);

const write = (sql) => during(() => writer.query(sql));
const edited = (base, table, policy) => ({
  ...base,
  tables: { ...base.tables, [table]: { ...base.tables[table], ...policy } },
});

test("applying again changes and records nothing", async () => {
  expect(await during(async () => expect((await follow(config)).config).toEqual(config))).toEqual(
    [],
  );
  expect(await findStaleTables(owner, await proposeConfig(owner, config))).toEqual([]);
  expect([await check(), await findUncovered(owner)]).toEqual([{ faults: [], problems: [] }, []]);
});

test("a new table is reported, then taken on with its gap on record", async () => {
  await owner.query(
    `create table "Goal" (id int primary key, title text, "boardId" int not null references "Board", "apiKey" text)`,
  );
  expect(await findUncovered(owner)).toEqual([expect.stringContaining("Goal")]);
  expect(await during(follow)).toMatchObject([
    {
      log: "operator",
      event: "table.attached",
      metadata: {
        details: { redacted: ["apiKey"], from: expect.any(String), to: expect.any(String) },
      },
    },
  ]);
  expect(await write(`insert into "Goal" values (1, 'Grow', 1)`)).toMatchObject([
    { log: "1", resource_name: "Grow" },
  ]);
  expect(await findUncovered(owner)).toEqual([]);
});

test("the file can keep a server from taking on new tables", async () => {
  const { config: before } = await follow();
  await follow({ ...before, auditNewTables: false });
  await owner.query("create table later (id int primary key)");
  expect(await during(follow)).toEqual([]);
  expect(await findUncovered(owner)).toEqual([expect.stringContaining("later")]);
  await follow(before);
});

describe("a migration", () => {
  let count = 0;
  /** A shelf of the company, with a book on it. Returns the file as it was before the migration. */
  async function migrate(migration) {
    const schema = `m${++count}`;
    const inSchema = (sql) => `set local search_path = ${schema}; ${sql}`;
    await owner.query(
      `create schema ${schema}; ${inSchema(`create table shelf (id int primary key, name text, company_id int not null references public."Company");
       create table book (id int primary key, title text, plain text, shelf_id int not null references shelf on delete cascade);
       insert into shelf values (1, 'Top', 1)`)}`,
    );
    const { config: guessed } = await follow();
    const { config: file } = await follow(edited(guessed, `${schema}.book`, { secret: ["plain"] }));
    // So that the writer has plans from before.
    await writer.query(inSchema("insert into book values (1, 'One', 'hush', 1)"));
    await owner.query(inSchema(migration));
    return { file, schema, run: (sql) => write(inSchema(sql)) };
  }

  test.each([
    ["renames the parent", "alter table shelf rename to rack", "book"],
    [
      "renames the parent's key and tenant",
      "alter table shelf rename id to pk; alter table shelf rename company_id to firm",
      "book",
    ],
    [
      "renames the reference and the secret",
      "alter table book rename shelf_id to place; alter table book rename plain to other",
      "book",
    ],
    ["renames the table", "alter table book rename to volume", "volume"],
    [
      "changes the type of both keys",
      "alter table book drop constraint book_shelf_id_fkey, alter shelf_id type text; alter table shelf alter id type text",
      "book",
    ],
    [
      "hides the parent from nobody",
      "alter table shelf enable row level security, force row level security; create policy every on shelf using (true)",
      "book",
    ],
  ])(
    "that %s changes no tenant, name or secret, before or after the old file is applied",
    async (_, migration, table) => {
      const { file, run } = await migrate(migration);
      const entries = [];
      for (const [id, step] of [() => {}, () => follow(), () => follow(file)].entries()) {
        await step();
        entries.push(...(await run(`insert into ${table} values (${id + 2}, 'Two', 'hush', '1')`)));
      }
      expect(entries).toMatchObject(
        Array(3).fill({ log: "1", parents: [{ resource_name: "Top" }] }),
      );
      expect(JSON.stringify(entries)).not.toContain("hush");
      expect(await check()).toEqual({ faults: [], problems: [] });
    },
  );

  test.each([
    ["drops the parent", "drop table shelf cascade"],
    ["drops the parent's tenant", "alter table shelf drop company_id"],
    [
      "hides the parent",
      "alter table shelf enable row level security, force row level security; create policy own on shelf using (current_setting('app.unset') = '')",
    ],
  ])("that %s fails no write, and sends it to the operator", async (_, migration) => {
    const { file, run } = await migrate(migration);
    for (const [index, step] of [() => {}, () => follow(), () => follow(file)].entries()) {
      await step();
      expect(await run(`update book set title = '${index}'`)).toMatchObject([{ log: "operator" }]);
    }
    expect(await check()).toEqual({ faults: [], problems: [] });
  });

  test("that takes a table away for a while, as a reset does, loses none of its policy", async () => {
    const { schema, run } = await migrate("drop table book");
    await follow();
    await owner.query(
      `create table ${schema}.book (id int primary key, title text, plain text, shelf_id int not null references ${schema}.shelf)`,
    );
    await follow();
    const entries = await run("insert into book values (1, 'One', 'hush', 1)");
    expect(entries).toMatchObject([{ log: "1" }]);
    expect(JSON.stringify(entries)).not.toContain("hush");
  });

  test("that renames a secret which the file has never seen keeps it secret", async () => {
    const { schema, run } = await migrate("alter table book add api_key text");
    await follow();
    await owner.query(`alter table ${schema}.book rename api_key to extra`);
    await follow();
    expect(JSON.stringify(await run("update book set extra = 'hush'"))).toContain("[redacted]");
  });

  test("that refers to the tenant by another column still gives its key", async () => {
    await owner.query(
      `alter table "Company" add unique (name); create table badge (id int primary key, company text not null references "Company" (name))`,
    );
    await follow();
    expect(await write("insert into badge values (1, 'Acme')")).toMatchObject([{ log: "1" }]);
  });

  test("that gives a table a way to the tenant has it found", async () => {
    await owner.query("create table memo (id int primary key)");
    await follow();
    await owner.query(`alter table memo add "boardId" int references "Board"`);
    await follow();
    expect(await write("insert into memo values (1, 1)")).toMatchObject([{ log: "1" }]);
  });
});

test("leaving a table out is recorded, and stops its capture", async () => {
  const { config: before } = await follow();
  const entries = await during(() =>
    follow(edited(before, "Coupon", { unaudited: "Public anyway." })),
  );
  expect(entries.map(({ event }) => event)).toEqual(["table.detached", "table.left_out"]);
  expect(await write(`insert into "Coupon" values ('A', 1)`)).toEqual([]);
});

test("the file can say what a declared model can", async () => {
  await owner.query(
    `create table reply (id int primary key, "boardId" int, body jsonb, prefs jsonb, "createdById" int, space text)`,
  );
  const { config: before } = await follow();
  const policy = {
    type: "answer",
    module: "support",
    tenant: "boardId",
    parents: { boardId: "Board" },
    workspace: "space",
    flattened: { body: "text" },
    kept: ["prefs.token"],
    ignored: [],
  };
  await follow(edited(edited(before, "reply", policy), "Label", { audience: [["_CardToLabel"]] }));
  const [reply] = await write(
    `insert into reply values (1, 1, '{"text": "Hi", "html": "<p>"}', '{"token": "shown"}', 7, 'east')`,
  );
  expect(reply).toMatchObject({
    log: "1",
    resource_type: "answer",
    module: "database.support",
    workspace_id: "east",
  });
  expect(
    Object.fromEntries(reply.changes.map((change) => [change.field, change.new_value])),
  ).toMatchObject({ body: "Hi", "prefs.token": "shown", createdById: 7 });

  await writer.query(
    `insert into "Card" values (1, 'Ship it', null, null, now(), 1); insert into "Label" values (1, 'a', 1); insert into "_CardToLabel" values (1, 1)`,
  );
  expect(await write(`update "Label" set name = 'b'`)).toMatchObject([
    { parents: [{ resource_name: "Ship it" }] },
  ]);
});

test.each([
  ["Card", { secret: ["pasword"] }, "Card.secret.0", /pasword, which is not one of its columns/],
  ["Card", { secret: ["title"] }, "Card.secret", /cannot be secret/],
  ["Card", { references: { assigneeId: "Usr" } }, "Card.references.assigneeId", /no table Usr/],
  ["Board", { unaudited: "No." }, "Card.parents.boardId", /Board is not audited/],
  ["Board", { tenant: { owner: "Card", column: "boardId" } }, "Board.tenant", /not unique/],
  [
    "Board",
    { tenant: "name", references: { name: "Card" } },
    "Card",
    /circle: Card → Board → Card/,
  ],
  ["Label", { type: "card" }, "Label.type", /Card has the type card already/],
  ["Crad", { name: "title" }, "Crad", /no table Crad/],
])("a mistake in %s, %j, is refused with its place", async (table, policy, place, message) => {
  const error = await proposeConfig(owner, edited(config, table, policy)).catch((error) => error);
  expect([error.place?.join("."), error.message]).toEqual([
    `tables.${place}`,
    expect.stringMatching(message),
  ]);
});

test("attach points to the file", () =>
  expect(attach("public.Job")).rejects.toThrow(/trailbook\.json/));
