import { createHash } from "node:crypto";
import { describe, expect, it } from "vitest";
import { withActor, withAudit, withIntent } from "../../../packages/prisma/src";
import { range } from "./testing/helpers";
import { as, CLIENTS, createNotesDatabase, idFor } from "./testing/notes/notes-database";

const { connect, createRole, entriesOf, role, sql } = await createNotesDatabase();

const audited = async (kind, options) => withAudit((await connect(kind, options)).base);
const create = (client, data) => client.note.create({ data: { id: idFor("ada"), ...data } });

describe("an intent's action is only for the row that the call names:", () => {
  const titled = (title, more) => ({ id: idFor(title), title, ...more });

  it.each([
    [
      "an update that creates a child",
      (db, { root }) =>
        db.note.update({
          where: root,
          data: { title: "root 2", children: { create: titled("new") } },
        }),
      { "root 2": "restored", new: "created" },
    ],
    [
      "an update that updates a child",
      (db, { root, child }) =>
        db.note.update({
          where: root,
          data: {
            title: "root 2",
            children: { update: { where: child, data: { title: "child 2" } } },
          },
        }),
      { "root 2": "restored", "child 2": "updated" },
    ],
    [
      "an update that lets a child go",
      (db, { root }) =>
        db.note.update({ where: root, data: { title: "root 2", children: { set: [] } } }),
      { "root 2": "restored", child: "updated" },
    ],
    [
      "a create with a parent, children and a grandchild, and no keys",
      (db) =>
        db.note.create({
          data: {
            team: "red",
            title: "new",
            parent: { create: { team: "red", title: "up" } },
            children: {
              create: [{ title: "down", children: { createMany: { data: [{ title: "deep" }] } } }],
            },
          },
        }),
      { new: "restored", up: "created", down: "created", deep: "created" },
    ],
    [
      "an upsert that creates a child",
      (db, { root }) =>
        db.note.upsert({
          where: root,
          create: root,
          update: { title: "root 2", children: { create: titled("new") } },
        }),
      { "root 2": "restored", new: "created" },
    ],
    [
      "a delete that cascades",
      (db, { root }) => db.note.delete({ where: root }),
      { root: "restored", child: "deleted" },
    ],
    [
      "an updateMany",
      (db, { root, child }) =>
        db.note.updateMany({ where: { OR: [root, child] }, data: { parentId: child.id } }),
      { root: "restored", child: "restored" },
    ],
  ])("%s", async (_, write, actions) => {
    const db = await audited();
    const [root, child] = [{ id: idFor("root") }, { id: idFor("child") }];
    await as("ada", () =>
      create(db, { ...root, title: "root", children: { create: { ...child, title: "child" } } }),
    );
    const titleOf = ({ changes, resource_id }) =>
      changes.find(({ field }) => field === "heading")?.new_value ?? resource_id.split("/")[0];
    const entries = await entriesOf(() =>
      as("ada", () => withIntent({ action: "restored" }, () => write(db, { root, child }))),
    );
    expect(Object.fromEntries(entries.map((entry) => [titleOf(entry), entry.action]))).toEqual(
      actions,
    );
  });
});

describe.each(Object.keys(CLIENTS))("on %s", (kind) => {
  it("SET TRANSACTION works first in an interactive transaction", async () => {
    const db = await audited(kind);
    const work = async (tx) => {
      await tx.$executeRaw`SET TRANSACTION ISOLATION LEVEL SERIALIZABLE`;
      await create(tx);
      expect(await tx.$queryRaw`show transaction_isolation`).toEqual([
        { transaction_isolation: "serializable" },
      ]);
    };
    expect(await entriesOf(() => as("ada", () => db.$transaction(work)))).toMatchObject([
      { user_id: "ada" },
    ]);
  });

  it("a statement that cannot be in a transaction works", async () => {
    const db = await audited(kind);
    expect(await as("ada", () => db.$executeRaw`vacuum notes`)).toBe(0);
  });

  it("a failed write keeps Prisma's error", async () => {
    const db = await audited(kind);
    const { id } = await as("ada", () => create(db));
    await expect(as("ada", () => create(db, { id }))).rejects.toMatchObject({
      name: "PrismaClientKnownRequestError",
      code: "P2002",
    });
  });

  it("a write with no actor is refused after one that had one, and the error names the table", async () => {
    const db = await audited(kind);
    const work = async (tx) => {
      await as("ada", () => create(tx));
      await create(tx);
    };
    await expect(db.$transaction(work)).rejects.toThrow("This write to notes has no actor");
  });
});

it("keeps a handful of prepared statements for 300 updates by as many actors", async () => {
  const statementNameGenerator = ({ sql }) => createHash("md5").update(sql).digest("hex");
  const db = await audited("Prisma 7 with comments", { max: 1, statementNameGenerator });
  const { id } = await as("ada", () => create(db));
  const update = (client, n) => client.note.update({ where: { id }, data: { title: `u${n}` } });
  const entries = await entriesOf(async () => {
    for (const n of range(300)) {
      await as(`u${n}`, () => (n % 2 ? update(db, n) : db.$transaction((tx) => update(tx, n))));
    }
  });
  expect(entries.map((entry) => entry.user_id)).toEqual(range(300).map((n) => `u${n}`));
  await db.note.count();
  const kept = await db.$queryRaw`select statement from pg_prepared_statements`;
  expect(kept.length).toBeLessThan(6);
  expect(kept).toContainEqual({ statement: expect.stringContaining("COUNT(*)") });
});

it.each(["Prisma 7", "Prisma 7 with comments", "Prisma 6"])(
  "adds no statement on %s",
  async (kind) => {
    const { base, pool } = await connect(kind, { max: 1 });
    const sent = [];
    pool.on("connect", (client) => {
      const query = client.query.bind(client);
      client.query = (config, ...rest) => (
        sent.push(config.text.split(" ")[0]),
        query(config, ...rest)
      );
    });
    const db = withAudit(base);
    await as("ada", async () => {
      await create(db);
      await db.$transaction((tx) => create(tx));
      await db.$transaction([create(db), as("ben", () => create(db))]);
    });
    expect(sent.join(" ")).toBe("INSERT BEGIN INSERT COMMIT BEGIN INSERT INSERT COMMIT");
  },
);

describe("what a deferred trigger writes at the commit", async () => {
  await sql(
    `create function echo() returns trigger language plpgsql as $$
     begin insert into notes (id) values (new.id || '/echo'); return null; end $$;
     create constraint trigger echo after insert on notes initially deferred
     for each row when (new.heading = 'echoes') execute function echo()`,
  );
  const echoing = (client) => create(client, { title: "echoes" });

  it.each([
    ["a single write", (db) => echoing(db)],
    ["a transaction", (db) => db.$transaction(echoing)],
    ["a batch", (db) => db.$transaction([echoing(db), db.note.count()])],
  ])("is the work of the actor of %s", async (_, write) => {
    const db = await audited();
    const entries = await entriesOf(() =>
      as("ada", () => withIntent({ reason: "Why" }, () => write(db))),
    );
    expect(entries).toMatchObject(range(2).map(() => ({ user_id: "ada", reason: "Why" })));
  });

  it("has an unknown actor if the transaction had several", async () => {
    const db = await audited();
    const batch = [as("ada", () => echoing(db)), as("ben", () => create(db))];
    expect(await entriesOf(() => db.$transaction(batch))).toMatchObject([
      { user_id: "ada" },
      { user_id: "ben" },
      { actor_type: "unknown", user_id: null },
    ]);
  });
});

it("records both the role that logged in and the one that it set", async () => {
  const gate = await createRole([role.name]);
  const { base, pool } = await connect("Prisma 7", { url: gate.url, max: 1 });
  const db = withAudit(base);
  const actor = {
    type: "user",
    id: "ada",
    name: "Ada",
    organizationId: "red",
    details: { assumed_role: "boss" },
  };
  const entries = await entriesOf(async () => {
    await withActor({ actor }, () => create(db));
    await pool.query(`set role ${role.name}`);
    await withActor({ actor }, () => create(db));
    await pool.query("insert into notes (id) values ('outside')");
  });
  expect(
    entries.map((entry) => [entry.user_name, entry.database_role, entry.details?.assumed_role]),
  ).toEqual([
    ["Ada", gate.name, undefined],
    ["Ada", gate.name, role.name],
    [gate.name, gate.name, role.name],
  ]);
});

describe("$recordEvent with no grant", () => {
  const EVENT = { action: "printed", module: "shipping", resourceType: "label", resourceId: "7" };
  const record = async (event, options) => {
    const db = await audited("Prisma 7", options);
    await as("ada", () => db.$recordEvent({ ...EVENT, ...event }));
  };

  it.each(["update (heading) on notes", "delete on users"])(
    "works for a role with %s",
    async (right) => {
      const { name, url } = await createRole([right]);
      expect(await entriesOf(() => record({}, { url }))).toMatchObject([
        {
          action: "printed",
          user_id: "ada",
          organization_id: "red",
          database_role: name,
          operation: null,
        },
      ]);
    },
  );

  it("is refused for a role that may only read", async () => {
    const { name, url } = await createRole(["select on notes"]);
    await expect(record({}, { url })).rejects.toThrow(`The role ${name} may not record events`);
  });

  it("goes by the role that SET ROLE chose", async () => {
    const gate = await createRole([]);
    await sql(`alter role ${gate.name} noinherit; grant ${role.name} to ${gate.name}`);
    const { base, pool } = await connect("Prisma 7", { url: gate.url, max: 1 });
    const record = () => as("ada", () => withAudit(base).$recordEvent(EVENT));
    await expect(record()).rejects.toThrow("may not record events");
    await pool.query(`set role ${role.name}`);
    expect(await entriesOf(record)).toHaveLength(1);
  });

  it.each([
    [{ resourceType: "audit_log", action: "purged" }, /Only Trailbook/],
    [{ resourceType: "Audit_Log", action: "erased" }, /Only Trailbook/],
    [{ resourceType: "capture", action: "repaired" }, /Only Trailbook/],
    [{ resourceType: "alert", action: "fired" }, /Only Trailbook/],
    [{ module: "security.sign_in", action: "login" }, /Only Trailbook/],
    [{ module: "external" }, /Only Trailbook/],
    [{ organizationId: "blue" }, /outside the actor's organization/],
    [{ resourceId: undefined }, /has no resource_id/],
    [{ details: { lines: range(300).map(() => "x".repeat(500)) } }, /100,000 bytes/],
  ])("refuses event %#", async (event, error) => {
    await expect(record(event)).rejects.toThrow(error);
  });
});

it.each([
  [{ actor: { id: 1 } }, 'The option "actor" of withAudit must be a function.'],
  [{ strict: "yes" }, 'The option "strict" of withAudit must be a boolean.'],
  [{ tenant: "team" }, 'withAudit has no option "tenant".'],
])("refuses the options %j", async (options, message) => {
  const { base } = await connect();
  expect(() => withAudit(base, options)).toThrow(message);
});

it("says what it needs of a client that it cannot work with", () => {
  expect(() => withAudit({ _clientVersion: "4.2.0" })).toThrow(
    "Prisma 6 or 7, and cannot work with 4.2.0",
  );
  expect(() => withAudit({})).toThrow("not a Prisma client");
});
