import { AsyncLocalStorage } from "node:async_hooks";
import { setImmediate as nextTurn } from "node:timers/promises";
import { readReplicas } from "@prisma/extension-read-replicas";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { withAudit, withIntent } from "../../../packages/prisma/src";
import { range } from "./testing/helpers";
import { as, CLIENTS, createNotesDatabase, idFor, ownerOf } from "./testing/notes/notes-database";

const { connect, entriesOf } = await createNotesDatabase();

const setTenant = (client) => client.$executeRaw`select set_config('app.tenant', 'red', true)`;
const onModels = (client, $allOperations) =>
  client.$extends({ query: { $allModels: { $allOperations } } });

const EXTENSIONS = {
  "a batch for row-level security": (client) =>
    onModels(client, async ({ args, query }) => {
      const [, result] = await client.$transaction([setTenant(client), query(args)]);
      return result;
    }),
  "a transaction that makes the call anew": (client) =>
    onModels(client, ({ model, operation, args }) =>
      client.$transaction(async (tx) => {
        await setTenant(tx);
        return tx[model][operation](args);
      }),
    ),
  "a queue that its first caller empties": (client) => {
    const waiting = [];
    return onModels(
      client,
      ({ args, query }) =>
        new Promise((resolve, reject) => {
          if (waiting.push(() => query(args).then(resolve, reject)) > 1) return;
          setImmediate(() => waiting.splice(0).forEach((run) => run()));
        }),
    );
  },
  "a delay": (client) =>
    onModels(client, async ({ args, query }) => {
      await nextTurn();
      return query(args);
    }),
  "a computed field": (client) =>
    client.$extends({
      result: { note: { loud: { needs: { id: true }, compute: ({ id }) => id } } },
    }),
};

const create = (client, name) => client.note.create({ data: { id: idFor(name) } });
const names = range(20).map((n) => `u${n}`);

function expectRight(entries, count) {
  expect(entries.map((entry) => entry.user_id)).toEqual(entries.map(ownerOf));
  expect(entries).toHaveLength(count);
}

describe.each(Object.keys(CLIENTS))("20 actors in one tick, on %s,", (kind) => {
  describe.each(Object.keys(EXTENSIONS).slice(0, 3))("with %s", (name) => {
    it.each([
      ["beneath", (base) => withAudit(EXTENSIONS[name](base))],
      ["above", (base) => EXTENSIONS[name](withAudit(base))],
    ])("%s withAudit are all named", async (_, stack) => {
      const db = stack((await connect(kind)).base);
      const write = () => Promise.all(names.map((name) => as(name, () => create(db, name))));
      expectRight(await entriesOf(write), 20);
    });
  });

  it("are all named when an extension makes the call anew after a queue", async () => {
    const [, anew, queue] = Object.values(EXTENSIONS);
    const db = withAudit(anew(queue((await connect(kind)).base)));
    const write = () => Promise.all(names.map((name) => as(name, () => create(db, name))));
    expectRight(await entriesOf(write), 20);
  });

  it("are all named in batches of the client that was wrapped", async () => {
    const { base } = await connect(kind);
    const db = withAudit(base);
    const write = (name) => as(name, () => base.$transaction([create(db, name), create(db, name)]));
    expectRight(await entriesOf(() => Promise.all(names.map(write))), 40);
  });

  it("are all named in one batch, which returns only its own results", async () => {
    const db = withAudit((await connect(kind)).base);
    const entries = await entriesOf(async () => {
      const notes = await db.$transaction(names.map((name) => as(name, () => create(db, name))));
      expect(notes.map((note) => note.id.split("/")[0])).toEqual(names);
    });
    expectRight(entries, 20);
  });

  it("fail together, with the error of the query at fault", async () => {
    const db = withAudit((await connect(kind)).base);
    const missing = () => db.note.delete({ where: { id: "missing" } });
    const batch = [...names.map((name) => as(name, () => create(db, name))), as("last", missing)];
    const entries = await entriesOf(() =>
      expect(db.$transaction(batch)).rejects.toMatchObject({
        code: "P2025",
        message: expect.stringContaining("for a delete"),
      }),
    );
    expect(entries).toEqual([]);
  });
});

describe("with read replicas", () => {
  const session = new AsyncLocalStorage();
  const actor = async () => ({ id: session.getStore() });
  const replicated = async () => readReplicas({ replicas: [(await connect()).base] });

  describe.each([
    ["beneath", (base, replicas, options) => withAudit(base.$extends(replicas), options)],
    ["above", (base, replicas, options) => withAudit(base, options).$extends(replicas)],
  ])("%s withAudit", (_, stack) => {
    it.each([
      ["withActor", undefined, as],
      ["the actor option", { actor }, (name, work) => session.run(name, work)],
    ])("$primary() writes as the actor of %s", async (_, options, actAs) => {
      const db = stack((await connect()).base, await replicated(), options);
      const write = (name) =>
        actAs(name, () =>
          Promise.all([
            create(db.$primary(), name),
            db.$primary().$transaction([create(db.$primary(), name)]),
            db.$primary().$transaction((tx) => create(tx, name)),
          ]),
        );
      expectRight(await entriesOf(() => Promise.all(names.map(write))), 60);
    });

    it("a replica shows only the actor's organization", async () => {
      const { base, pool } = await connect();
      const db = stack(base, await replicated(), { tenantField: "team" });
      await pool.query("insert into notes (id, team) values ($1, 'red'), ($2, 'blue')", [
        idFor("a"),
        idFor("b"),
      ]);
      const notes = await as("ada", () => db.note.findMany({ distinct: "team" }));
      expect(notes.map((note) => note.team)).toEqual(["red"]);
    });
  });
});

it("stays confined when it is wrapped again", async () => {
  const { base, pool } = await connect();
  const db = withAudit(withAudit(base, { tenantField: "team" }));
  await pool.query("insert into notes (id, team) values ('theirs', 'blue')");
  expect(await as("ada", () => db.note.count({ where: { id: "theirs" } }))).toBe(0);
  await expect(db.note.count()).rejects.toThrow("has no actor");
});

it("lets an extension name the actor and the intent", async () => {
  const { base } = await connect();
  const db = withAudit(
    onModels(base, ({ args, query }) =>
      as("ada", () => withIntent({ action: "drafted" }, () => query(args))),
    ),
    { tenantField: "team" },
  );
  expect(await entriesOf(() => create(db, "ada"))).toMatchObject([
    { user_id: "ada", action: "drafted" },
  ]);
});

describe("across random stacks of extensions and kinds of transaction", () => {
  const session = new AsyncLocalStorage();
  const raw = (client, name) => client.$executeRaw`insert into notes (id) values (${idFor(name)})`;
  const nested = (client, name) =>
    client.note.create({ data: { id: idFor(name), children: { create: { id: idFor(name) } } } });

  // Each writes two notes.
  const WRITES = {
    single: ({ db }, name) => Promise.all([create(db, name), raw(db, name)]),
    nested: ({ db }, name) => nested(db, name),
    batch: ({ db }, name) => db.$transaction([raw(db, name), create(db, name)]),
    "batch of the inner client": ({ db, base }, name) =>
      base.$transaction([raw(db, name), raw(db, name)]),
    interactive: ({ db }, name) =>
      db.$transaction(async (tx) => [await create(tx, name), await raw(tx, name)]),
    "side by side": ({ db }, name) =>
      db.$transaction((tx) => Promise.all([create(tx, name), raw(tx, name)])),
    "with a guest": ({ db }, name) =>
      db.$transaction((tx) => Promise.all([as("guest", () => raw(tx, "guest")), raw(tx, name)])),
  };
  // A batch waits for good for a call that is made anew elsewhere, unaudited too, so that is left out.
  const [BATCH, ANEW] = Object.keys(EXTENSIONS);

  const stack = fc.array(fc.constantFrom(...Object.keys(EXTENSIONS)), { maxLength: 2 });
  const run = fc.record({
    beneath: stack,
    above: stack,
    naming: fc.constantFrom("withActor", "an actor option", "an actor option that waits"),
    callers: fc.array(
      fc.record({
        write: fc.constantFrom(...Object.keys(WRITES)),
        isNamed: fc.nat(5).map(Boolean),
      }),
      { minLength: 4, maxLength: 6 },
    ),
  });

  it.each(Object.keys(CLIENTS))(
    "on %s, an entry names the right actor or the write is refused",
    async (kind) => {
      const { base } = await connect(kind, { max: 40 });
      await fc.assert(
        fc.asyncProperty(run, async ({ beneath, above, naming, callers }) => {
          const all = [...beneath, ...above];
          fc.pre(!all.slice(0, all.lastIndexOf(ANEW) + 1).includes(BATCH));
          const extend = (client, names) =>
            names.reduce((inner, name) => EXTENSIONS[name](inner), client);
          const actor = async () => {
            if (naming.endsWith("waits")) await nextTurn();
            return { id: session.getStore() };
          };
          const options = naming === "withActor" ? undefined : { actor, strict: true };
          const db = extend(withAudit(extend(base, beneath), options), above);
          const actAs = options ? (name, work) => session.run(name, work) : as;

          const entries = await entriesOf(async () => {
            const outcomes = await Promise.allSettled(
              callers.map(({ write, isNamed }, n) => {
                const way = write === "batch" && all.includes(ANEW) ? "single" : write;
                const work = () => WRITES[way]({ db, base }, `u${n}`);
                return isNamed ? actAs(`u${n}`, work) : work();
              }),
            );
            expect(
              outcomes.map(({ reason }) => reason && (/no actor/.exec(reason)?.[0] ?? reason)),
            ).toEqual(callers.map(({ isNamed }) => (isNamed ? undefined : "no actor")));
          });
          expectRight(entries, callers.filter(({ isNamed }) => isNamed).length * 2);
        }),
        { seed: 13, numRuns: 25, endOnFailure: true },
      );
    },
  );
});
