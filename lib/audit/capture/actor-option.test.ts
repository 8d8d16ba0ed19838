import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { withActor, withAudit, withIntent } from "../../../packages/prisma/src";
import { gate, range } from "./testing/helpers";
import { as, CLIENTS, createNotesDatabase, idFor, ownerOf } from "./testing/notes/notes-database";

const { connect, entriesOf, role, sql } = await createNotesDatabase();
await sql("insert into users (name) select 'u' || n from generate_series(0, 9) n");

const session = new AsyncLocalStorage();
const fromSession = async () => ({ id: session.getStore() });
const EVENT = { action: "printed", module: "shipping", resourceType: "label", resourceId: "7" };
const UNKNOWN = { actor_type: "unknown", user_id: null, user_name: null, database_role: role.name };

const audited = async (options, kind, poolOptions) =>
  withAudit((await connect(kind, poolOptions)).base, options);
const create = (client, name = "ada", team = "red") =>
  client.note.create({ data: { id: idFor(name), team } });

const WAYS = [
  (db, name) => create(db, name),
  (db, name) => db.$transaction([create(db, name)]),
  (db, name) => db.$transaction((tx) => create(tx, name)),
  (db, name) => db.$executeRaw`insert into notes (id) values (${idFor(name)})`,
];

describe.each(Object.keys(CLIENTS))("on %s, the actor option", (kind) => {
  it("may query and write through the same client, with a pool of one", async () => {
    const db = await audited(
      {
        async actor() {
          const where = { name: session.getStore() };
          await db.$transaction((tx) =>
            tx.user.update({ where, data: { visits: { increment: 1 } } }),
          );
          return db.user.findUnique({ where });
        },
      },
      kind,
      { max: 1 },
    );
    const entries = await entriesOf(() =>
      Promise.all(range(8).map((n) => session.run(`u${n}`, () => WAYS[n % 4](db, `u${n}`)))),
    );
    const notes = entries.filter((entry) => entry.resource_type === "notes");
    expect(notes.map((entry) => entry.user_name)).toEqual(notes.map(ownerOf));
    expect(notes).toHaveLength(8);
    expect(entries.filter((entry) => entry.resource_type === "users")).toMatchObject(
      range(8).map(() => UNKNOWN),
    );
  });

  it("may return nothing", async () => {
    const db = await audited({ actor: () => {} }, kind);
    const entries = await entriesOf(() => Promise.all(WAYS.map((write) => write(db, "nobody"))));
    expect(entries).toMatchObject(WAYS.map(() => ({ ...UNKNOWN, organization_id: "red" })));
  });
});

it.each([
  [
    { id: 7, name: "Ada", email: "a@example.com" },
    { actor_type: "user", user_id: "7", user_name: "Ada", user_email: "a@example.com" },
  ],
  [
    { id: 7n, name: null, email: "a@example.com" },
    { user_id: "7", user_name: "a@example.com" },
  ],
  [
    { id: 0, type: "admin", role: { id: 1 } },
    { actor_type: "user", user_id: "0", user_role: null },
  ],
  [
    { type: "api_key", name: "CI", details: { n: 1n } },
    { actor_type: "api_key", details: { n: "1" } },
  ],
  [
    { id: 1, impersonator: { id: 2 } },
    { impersonator_id: "2", impersonator_name: "2" },
  ],
  [
    { id: 1, request: { ip: "192.0.2.1" } },
    { user_id: "1", ip: "192.0.2.1" },
  ],
  [{ request: { ip: "192.0.2.1" } }, { ...UNKNOWN, ip: "192.0.2.1" }],
  [null, UNKNOWN],
])("makes an actor of answer %#", async (answer, entry) => {
  const db = await audited({ actor: () => answer });
  expect(await entriesOf(() => create(db))).toMatchObject([entry]);
});

it("is not asked for a read, or inside withActor", async () => {
  const actor = vi.fn();
  const db = await audited({ actor });
  await db.note.findMany();
  await db.$queryRaw`select count(*) from notes where id in (${"a"})`;
  const entries = await entriesOf(() =>
    as("ada", () => Promise.all(WAYS.map((write) => write(db, "ada")))),
  );
  expect(entries).toMatchObject(WAYS.map(() => ({ user_id: "ada" })));
  expect(actor).not.toHaveBeenCalled();
});

it("is asked for a SELECT of a function that may write", async () => {
  await sql(
    "create function add_note(id text) returns int language sql as 'insert into notes (id) values (id) returning 1'",
  );
  const db = await audited({ actor: () => ({ id: "ada" }) });
  expect(await entriesOf(() => db.$queryRaw`select add_note('called')`)).toMatchObject([
    { user_id: "ada" },
  ]);
});

it("is asked where a query was made, and not where it is awaited", async () => {
  const db = await audited({ actor: fromSession });
  const query = session.run("ada", () => create(db));
  expect(await entriesOf(() => session.run("ben", async () => await query))).toMatchObject([
    { user_id: "ada" },
  ]);
});

it("is asked for each write in a transaction if it answers at once", async () => {
  const db = await audited({ actor: fromSession });
  const work = async (tx) => {
    await session.run("ben", async () => await create(tx));
    await withIntent({ action: "signed" }, () => create(tx));
  };
  expect(await entriesOf(() => session.run("ada", () => db.$transaction(work)))).toMatchObject([
    { user_id: "ben", action: "created" },
    { user_id: "ada", action: "signed" },
  ]);
});

it("does not lend a transaction's actor to work that outlasts it", async () => {
  let name = "u1";
  const db = await audited({ actor: () => db.user.findUnique({ where: { name } }) });
  const later = gate();
  let write;
  await db.$transaction(async () => void (write = later.opened.then(() => create(db))));
  name = "u2";
  expect(await entriesOf(() => (later.open(), write))).toMatchObject([{ user_name: "u2" }]);
});

it("keeps apart the wrappers of one client, and the client itself", async () => {
  const { base, pool } = await connect("Prisma 7 with comments");
  const [ada, ben] = ["ada", "ben"].map((id) => withAudit(base, { actor: () => ({ id }) }));
  const entries = await entriesOf(async () => {
    await base.$transaction([create(ada), create(ben), create(base)]);
    await pool.query("insert into notes (id) values ('outside')");
  });
  expect(entries).toMatchObject([
    { user_id: "ada" },
    { user_id: "ben" },
    UNKNOWN,
    { actor_type: "database" },
  ]);
});

describe("a function that fails", () => {
  const failure = new Error("There is no request here.");

  it.each([
    ["throws", () => Promise.reject(failure), failure.message],
    ["returns text", () => "ada", "It returned a string"],
  ])("leaves the actor unknown if it %s, with a warning", async (_, actor, message) => {
    const warning = once(process, "warning");
    const db = await audited({ actor });
    const entries = await entriesOf(() => Promise.all(WAYS.map((write) => write(db, "nobody"))));
    expect(entries).toMatchObject(WAYS.map(() => UNKNOWN));
    expect((await warning)[0].message).toContain(message);
  });

  it("is the cause of the refusal under strict", async () => {
    const db = await audited({ actor: () => Promise.reject(failure), strict: true });
    await expect(create(db)).rejects.toMatchObject({
      message: expect.stringContaining("This write to notes has no actor"),
      cause: failure,
    });
  });

  it("is given up on if it waits for the write that asks it", async () => {
    const db = await audited({ actor: () => lookup });
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"], shouldAdvanceTime: true });
    onTestFinished(() => void vi.useRealTimers());
    let lookup;
    const entries = await entriesOf(async () => {
      lookup = Promise.resolve().then(() => create(db));
      await new Promise(setImmediate);
      vi.advanceTimersByTime(5000);
      await lookup;
    });
    expect(entries).toMatchObject([UNKNOWN]);
  });
});

describe("organizations", () => {
  const actor = () => ({ id: "ada", organizationId: "red" });
  const job = { actor: { type: "system", name: "Nightly", organizationId: null } };

  it.each([
    ["the actor option", (work) => work()],
    ["withActor", (work) => as("ada", work)],
    ["withActor and no organization", (work) => withActor(job, work)],
  ])("do not hold back reads or writes under %s", async (_, run) => {
    const db = await audited({ actor });
    const entries = await entriesOf(() =>
      run(() => db.$transaction([create(db, "a", "red"), create(db, "a", "blue")])),
    );
    expect(entries.map((entry) => entry.organization_id)).toEqual(["red", "blue"]);
    expect(await run(() => db.note.count({ where: { team: "blue" } }))).toBeGreaterThan(0);
  });

  it("confine writes under strict, if the actor has one", async () => {
    await expect(create(await audited({ actor, strict: true }), "a", "blue")).rejects.toThrow(
      "This write to notes touches a record outside the actor's organization",
    );
    const free = await audited({ actor: () => ({ id: "ada" }), strict: true });
    expect(await entriesOf(() => create(free, "a", "blue"))).toMatchObject([{ user_id: "ada" }]);
  });

  it("confine reads with a tenant field, but not those of the function itself", async () => {
    await sql("insert into notes (id, team) values ('ada', 'green'), ('ben', 'grey')");
    const db = await audited({
      tenantField: "team",
      async actor() {
        const note = await db.note.findUnique({ where: { id: session.getStore() } });
        return { id: session.getStore(), organizationId: note?.team };
      },
    });
    expect(await session.run("ada", () => db.note.findMany())).toMatchObject([{ team: "green" }]);
    await expect(session.run("cy", () => db.note.findMany())).rejects.toThrow(
      "Note.findMany needs an organization",
    );
  });

  it("place an event: its own, the actor's, or the operator's", async () => {
    const [member, stranger] = [await audited({ actor }), await audited({ actor: () => {} })];
    const entries = await entriesOf(async () => {
      await member.$recordEvent({ ...EVENT, organizationId: "blue" });
      await member.$recordEvent(EVENT);
      await stranger.$recordEvent(EVENT);
    });
    const { rows } = await sql(
      "select coalesce(trailbook_audit.operator_organization(), 'unassigned') as id",
    );
    expect(entries.map((entry) => entry.organization_id)).toEqual(["blue", "red", rows[0].id]);
  });
});
