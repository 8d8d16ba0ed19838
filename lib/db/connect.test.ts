import { expect, onTestFinished, test, vi } from "vitest";
import { acrossOrganizations, withActor } from "../../packages/prisma/src/context";
import { createDb } from "./client";
import { createPool } from "./connect";
import { freePort } from "./free-port";
import { createTestDatabase } from "./testing/test-database";
import { troubleOf } from "./trouble";

const { appUrl, owner, ownerDb } = await createTestDatabase();
const organizationId = "acme";
const asSystem = (work) =>
  withActor({ actor: { type: "system", name: "Test", organizationId } }, work);
await asSystem(() => ownerDb.organization.create({ data: { id: organizationId, name: "Acme" } }));

function connect(url, options) {
  const pool = createPool(url, options);
  onTestFinished(() => pool.end());
  return { pool, db: createDb(pool) };
}

async function lockContacts() {
  const holder = await owner.connect();
  await holder.query("begin; lock trailbook.contacts");
  onTestFinished(() => holder.release(true));
}

const failureOf = (work) =>
  asSystem(work).then(
    () => expect.unreachable(),
    (error) => error,
  );
const data = { organizationId, name: "Grace" };

test("loading several relations in a transaction sends one query at a time", async () => {
  const warn = vi.spyOn(process, "emitWarning");
  const { db } = connect(appUrl);
  const user = await asSystem(() => db.user.create({ data: { ...data, email: "g@acme.example" } }));
  const include = { organization: true, roles: true, teams: true, superAdminOf: true };
  const found = await acrossOrganizations(() =>
    db.$transaction((tx) => tx.user.findUnique({ where: { id: user.id }, include })),
  );
  expect(found).toMatchObject({ organization: { name: "Acme" }, roles: [] });
  expect(warn).not.toHaveBeenCalled();
});

const READS = {
  "a query": ({ pool }) => pool.query("select from trailbook.contacts"),
  "a query on a client": async ({ pool }) => {
    const client = await pool.connect();
    return client.query("select from trailbook.contacts").finally(() => client.release(true));
  },
  "a Prisma read": ({ db }) => db.contact.findMany(),
};
const WRITES = {
  "a Prisma write": ({ db }) => db.contact.create({ data }),
  "a raw statement": ({ db }) => db.$executeRaw`delete from trailbook.contacts`,
  "a batch": ({ db }) => db.$transaction([db.contact.create({ data })]),
  "a transaction": ({ db }) => db.$transaction((tx) => tx.contact.create({ data })),
};

const FAULTS = [
  [
    "a closed port",
    "database_away",
    async () => connect(Object.assign(new URL(appUrl), { port: await freePort() }).href),
  ],
  [
    "a silent server",
    "database_away",
    async () => (await lockContacts(), connect(appUrl, { silenceMs: 200 })),
  ],
  [
    "a statement timeout",
    "database_timeout",
    async () => (await lockContacts(), connect(appUrl, { timeouts: { statement_timeout: 200 } })),
  ],
  [
    "a full pool",
    "database_busy",
    async () => {
      const connection = connect(appUrl, { max: 1 });
      const held = await connection.pool.connect();
      onTestFinished(() => held.release());
      connection.pool.options.connectionTimeoutMillis = 50;
      return connection;
    },
  ],
];

test.each(FAULTS)("%s is known as %s, however it is met", async (_, trouble, cause) => {
  const connection = await cause();
  for (const [name, work] of Object.entries({ ...READS, ...WRITES })) {
    const error = await failureOf(() => work(connection));
    expect(troubleOf(error), `${name}: ${error}`).toBe(trouble);
    if (name in READS) expect(error.digest, name).toBe(trouble);
  }
});

test("a fault in the code is not put down to the database", async () => {
  const { pool, db } = connect(appUrl);
  for (const work of [
    () => pool.query("select nothing"),
    () => db.contact.findFirstOrThrow({ where: { name: "Nobody" } }),
  ]) {
    const error = await failureOf(work);
    expect([troubleOf(error), error.digest]).toEqual([undefined, undefined]);
  }
});
