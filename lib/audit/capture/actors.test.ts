import { describe, expect, it } from "vitest";
import { withActor, withIntent } from "../../../packages/prisma/src/context";
import { barrier, outline, range } from "./testing/helpers";
import { createSampleDatabase } from "./testing/sample-database";

const { db, appUrl, appRole, connect, newOrganization } = await createSampleDatabase();

const create = (client, org, id) => client.person.create({ data: org.row(id) });

/** Maps each record's id to a column of its entry. */
async function byRecord(org, column) {
  return Object.fromEntries(
    (await org.entries()).map((entry) => [entry.resource_id, entry[column]]),
  );
}

const toThemselves = (names) => Object.fromEntries(names.map((name) => [name, name]));

describe("interleaved writes", () => {
  const WAYS = {
    single: (org, name) => org.actAs(name, async () => await create(db, org, name)),
    raw: (org, name) =>
      org.actAs(
        name,
        () => db.$executeRaw`insert into sample.people values (${org.id}, ${name}, '')`,
      ),
    nested: (org, name) =>
      org.actAs(name, () =>
        db.project.create({
          data: { ...org.row(name), tasks: { create: { id: `${name}/task`, title: "" } } },
        }),
      ),
    interactive: (org, name) =>
      org.actAs(name, () => db.$transaction((tx) => create(tx, org, name))),
    batch: (org, name) => org.actAs(name, () => db.$transaction([create(db, org, name)])),
    "un-awaited": (org, name) => {
      const query = org.actAs(name, () => create(db, org, name));
      return org.actAs("bystander", async () => await query);
    },
  };

  it.each([...Object.keys(WAYS), "mixed"])("each keep their actor: 300 %s", async (kind) => {
    const org = newOrganization();
    const ways = kind === "mixed" ? Object.values(WAYS) : [WAYS[kind]];
    await Promise.all(range(300).map((n) => ways[n % ways.length](org, `u${n}`)));
    const entries = await org.entries();
    expect(new Set(entries.map((entry) => entry.user_id)).size).toBe(300);
    expect(entries.map((entry) => entry.user_id)).toEqual(
      entries.map((entry) => entry.resource_id.split("/")[0]),
    );
  });

  it("keep their actors when one promise releases several interactive transactions", async () => {
    const org = newOrganization();
    const names = range(8).map((n) => `u${n}`);
    const rounds = range(3).map(() => barrier(names.length));
    const work = (name) => async (tx) => {
      await rounds[0]();
      await tx.project.create({ data: org.row(name) });
      await rounds[1]();
      await tx.$executeRaw`insert into sample.people values (${org.id}, ${name}, '')`;
      await rounds[2]();
      await tx.member.create({ data: org.link(name, name) });
    };
    await Promise.all(names.map((name) => org.actAs(name, () => db.$transaction(work(name)))));
    const entries = await org.entries();
    expect(entries).toHaveLength(24);
    expect(entries.map((entry) => entry.user_id)).toEqual(
      entries.map((entry) => entry.resource_id),
    );
  });

  it("keep their intents when they run side by side in one transaction", async () => {
    const org = newOrganization();
    const names = range(20).map((n) => `i${n}`);
    await org.act(() =>
      db.$transaction((tx) =>
        Promise.all([
          ...names.map((name) => withIntent({ action: name }, () => create(tx, org, name))),
          create(tx, org, "created"),
        ]),
      ),
    );
    expect(await byRecord(org, "action")).toEqual(toThemselves([...names, "created"]));
  });

  it("keep their actors in and around nested transactions", async () => {
    const org = newOrganization();
    const work = async (tx) => {
      await org.actAs("first", () => create(tx, org, "first"));
      await org.actAs("inner", () =>
        tx.$transaction((inner) =>
          Promise.all([create(inner, org, "inner"), org.actAs("b", () => create(inner, org, "b"))]),
        ),
      );
      const undone = org.actAs("undone", () =>
        tx.$transaction(async (inner) => {
          await create(inner, org, "undone");
          throw new Error("Changed my mind");
        }),
      );
      await expect(undone).rejects.toThrow("Changed my mind");
      await create(tx, org, "outer");
    };
    await org.actAs("outer", () => db.$transaction(work));
    expect(await byRecord(org, "user_id")).toEqual(toThemselves(["first", "inner", "b", "outer"]));
  });

  it.each([
    ["on its own", (work) => work(db)],
    ["inside a transaction", (work) => db.$transaction(work)],
  ])("keep their intents as elements of a batch %s", async (_, run) => {
    const org = newOrganization();
    const batch = (client) =>
      client.$transaction([
        withIntent({ action: "invited" }, () => create(client, org, "invited")),
        create(client, org, "created"),
        withIntent({ action: "imported" }, () => create(client, org, "imported")),
      ]);
    await org.act(() => run(batch));
    expect(await byRecord(org, "action")).toEqual(toThemselves(["invited", "created", "imported"]));
  });

  it("keep their actors and tenants as elements of one batch", async () => {
    const [one, two] = [newOrganization(), newOrganization()];
    await db.$transaction([
      one.actAs("a", () => create(db, one, "a")),
      two.actAs("b", () => create(db, two, "b")),
      one.actAs("c", () => db.person.deleteMany()),
    ]);
    expect(await one.entries()).toMatchObject([{ user_id: "a" }, { user_id: "c" }]);
    expect(await two.entries()).toMatchObject([{ user_id: "b" }]);
  });

  it("keep their actors on a client that is extended further", async () => {
    const org = newOrganization();
    const extended = db.$extends({ query: { $allOperations: ({ args, query }) => query(args) } });
    const names = range(20).map((n) => `u${n}`);
    await Promise.all(
      names.map((name) =>
        org.actAs(name, () => extended.$transaction([create(extended, org, name)])),
      ),
    );
    expect(await byRecord(org, "user_id")).toEqual(toThemselves(names));
  });
});

describe("a write from outside the middleware", () => {
  const single = connect(appUrl, { max: 1 });

  it.each([
    ["single write", (org) => create(single.db, org, "a")],
    ["transaction", (org) => single.db.$transaction((tx) => create(tx, org, "a"))],
    ["batch", (org) => single.db.$transaction([create(single.db, org, "a")])],
  ])("is not blamed on the actor whose %s used the connection last", async (_, write) => {
    const org = newOrganization();
    await org.act(() => withIntent({ reason: "Mine" }, () => write(org)));
    await single.pool.query("insert into sample.people values ($1, 'b', 'B')", [org.id]);
    expect(await org.entries()).toMatchObject([
      { actor_type: "user", user_id: "ada", database_role: appRole },
      { actor_type: "database", user_id: null, user_name: appRole, reason: null },
    ]);
  });
});

describe("an intent", () => {
  it.each([
    ["on its own", (write) => write(db)],
    ["in an interactive transaction", (write) => db.$transaction(async (tx) => write(tx))],
    ["in a batch", (write) => db.$transaction([write(db)])],
  ])("names the action of only the queried model %s", async (_, run) => {
    const org = newOrganization();
    const intent = { action: "approved", reason: "Fine", approvalStatus: "approved" };
    const data = { ...org.row("p"), tasks: { create: { title: "Task" } } };
    await org.act(() => withIntent(intent, () => run((client) => client.project.create({ data }))));
    expect(await org.entries()).toMatchObject([
      { action: "approved", operation: "insert", reason: "Fine", approval_status: "approved" },
      { action: "created", operation: "insert", reason: "Fine", approval_status: null },
    ]);
  });

  it("does not carry over to another actor", async () => {
    const org = newOrganization();
    await withIntent({ action: "approved" }, () => org.act(() => create(db, org, "a")));
    expect(outline(await org.entries())).toEqual(["created person a"]);
  });
});

describe("the snapshot of the actor", () => {
  it("holds who acted, for whom and from where", async () => {
    const org = newOrganization();
    const actor = {
      ...org.actor,
      name: "עדה 🙂 */ '",
      email: "ada@example.com",
      role: "admin",
      impersonator: { id: "sam", name: "Sam" },
      details: { key: "ci", accessToken: "canary" },
    };
    const request = {
      id: "r",
      ip: "192.0.2.1",
      userAgent: "curl",
      sessionId: "s",
      country: "NO",
      region: "Vestland",
      city: "Bergen",
    };
    await withActor({ actor, request }, () => create(db, org, "a"));
    expect(await org.entries()).toMatchObject([
      {
        user_name: actor.name,
        user_email: "ada@example.com",
        user_role: "admin",
        impersonator_id: "sam",
        impersonator_name: "Sam",
        request_id: "r",
        ip: "192.0.2.1",
        user_agent: "curl",
        session_id: "s",
        country: "NO",
        region: "Vestland",
        city: "Bergen",
        details: { key: "ci", accessToken: "[redacted]" },
      },
    ]);
  });

  it("outlives the actor's renaming and deletion", async () => {
    const org = newOrganization();
    const renamed = { actor: { ...org.actor, name: "Countess" } };
    await org.act(() => db.person.create({ data: { ...org.row("ada"), name: "Ada" } }));
    await org.act(() => db.person.updateMany({ data: { name: "Countess" } }));
    await withActor(renamed, () => db.person.deleteMany());
    expect((await org.entries()).map((entry) => [entry.user_name, entry.resource_name])).toEqual([
      ["Ada", "Ada"],
      ["Ada", "Countess"],
      ["Countess", "Countess"],
    ]);
  });

  it("takes text that PostgreSQL cannot store without failing the write", async () => {
    const org = newOrganization();
    const actor = { ...org.actor, name: "a\0b\ud800", details: { "k\0\ud800": ["\0"] } };
    const request = { userAgent: `${"x".repeat(511)}🙂${"x".repeat(9000)}` };
    await withActor({ actor, request }, () =>
      withIntent({ reason: "r".repeat(9000) }, () => create(db, org, "a")),
    );
    expect(await org.entries()).toMatchObject([
      {
        user_name: "a\ufffdb\ufffd",
        details: { "k\ufffd\ufffd": ["\ufffd"] },
        user_agent: `${"x".repeat(511)}\ufffd`,
        reason: "r".repeat(2000),
      },
    ]);
  });
});
