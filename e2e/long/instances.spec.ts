import { randomUUID } from "node:crypto";
import path from "node:path";
import { withActor } from "../../packages/prisma/src/context";
import { Sealer } from "../../lib/audit/integrity/sealer";
import { Vault } from "../../lib/audit/integrity/vault";
import { createDb } from "../../lib/db/client";
import { createPool } from "../../lib/db/connect";
import { prepareDatabase } from "../../lib/db/prepare-database";
import { startPgBouncer } from "../../lib/db/testing/pgbouncer";
import { startReceiver } from "../../lib/audit/streams/testing/receiver";
import { expect } from "../support/fixtures";
import { callAction, listEntries, trySignIn } from "../support/http";
import { Installation } from "../support/installation";
import { testWithServer } from "../support/own-server";
import * as ui from "../support/steps";
import { createStream, receivedIds } from "../support/streams";
import { EXTENSIONS } from "../../lib/extensions";

const PATIENCE = { timeout: 90_000 };

/** A sealed entry that is past its time, and a daily cleanup that is due as the instances start. */
async function makeCleanupDue(ownerUrl, secret, vaultFolder) {
  await prepareDatabase({ ownerUrl, secret, extensions: EXTENSIONS });
  const owner = createPool(ownerUrl);
  const actor = { type: "system", name: "Setup", organizationId: "old" };
  await withActor({ actor, at: new Date("2020-01-01") }, () =>
    createDb(owner).organization.create({ data: { id: "old", name: "Old" } }),
  );
  await new Sealer(owner, new Vault(vaultFolder)).drain();
  await owner.query(`insert into trailbook_audit.retention (organization_id, days) values ('old', 30);
    insert into trailbook_audit.jobs values ('cleanup', now() - interval '25 hours')`);
  await owner.end();
}

// They share only what the manual asks for, and the second reaches the database through PgBouncer.
const test = testWithServer(async ({ installation, ownerUrl, start, defer }) => {
  const env = {
    DATABASE_URL: ownerUrl,
    TRAILBOOK_SECRET: randomUUID(),
    TRAILBOOK_VAULT_DIR: path.join(installation.parent, "vault"),
    TRAILBOOK_STREAM_ALLOWED: "127.0.0.1",
  };
  await makeCleanupDue(ownerUrl, env.TRAILBOOK_SECRET, env.TRAILBOOK_VAULT_DIR);
  const bouncer = await startPgBouncer(ownerUrl);
  defer(bouncer.close);
  const elsewhere = new Installation();
  defer(() => elsewhere.remove());
  const pooled = { ...env, DATABASE_URL: bouncer.url };
  const [first, second] = await Promise.all([start(env), start(pooled, elsewhere)]);
  return { url: first.url, first, second, run: (...args) => elsewhere.run(args, { env: pooled }) };
}).extend({
  /** The user's one session, as a client of each instance. */
  sessionsOf: ({ server, newClient, cookiesOf }, provide) =>
    provide(async (email) => {
      const storageState = { cookies: await cookiesOf(email), origins: [] };
      return Promise.all(
        [server.first, server.second].map(({ url }) => newClient({ baseURL: url, storageState })),
      );
    }),
});

const addTeam = (session, name) =>
  callAction(session, "save", { resource: "teams", values: { name } });

test("one instance does the daily cleanup", async ({ server: { first, second }, sql }) => {
  const cleanups = () =>
    [...first.logs(), ...second.logs()].filter(({ msg }) => /cleanup is done/.test(msg));
  await expect.poll(cleanups).not.toEqual([]);
  expect(
    await sql("select action from trailbook_audit.entries where organization_id = 'old'"),
  ).toEqual([{ action: "purged" }]);
  expect(cleanups()).toHaveLength(1);
});

test("a sign-in holds on both, and signing out on one ends it on both", async ({
  org,
  sessionsOf,
}) => {
  const [first, second] = await sessionsOf(org.admin.email);
  expect(await listEntries(second, { action: "login" })).toHaveLength(1);
  const { csrfToken } = await (await second.get("/api/auth/csrf")).json();
  await second.post("/api/auth/signout", { form: { csrfToken, json: "true" } });
  expect((await first.get("/api/audit-logs")).status()).toBe(401);
});

test("failed sign-ins on both count towards one limit", async ({ server, org, newClient }) => {
  const clients = [await newClient(), await newClient({ baseURL: server.second.url })];
  for (let n = 0; n < 10; n++)
    expect(await trySignIn(clients[n % 2], org.admin.email, "a guess")).toMatch(/Wrong email/);
  for (const client of clients)
    expect(await trySignIn(client, org.admin.email)).toMatch(/Too many/);
});

test("a live feed on one shows a change made on the other", async ({
  page,
  org,
  signIn,
  sessionsOf,
}) => {
  const [first, second] = await sessionsOf(org.admin.email);
  await addTeam(first, "Here");
  await signIn(org.admin.email);
  await ui.openFeed(page, { resource_type: "team" });
  await ui.expectRows(page, ["Here"]);
  await addTeam(second, "There");
  await ui.expectRows(page, ["There", "Here"]);
});

test("writes on both are sealed and streamed once, and one goes on when the other stops", async ({
  server,
  org,
  sessionsOf,
  sql,
}) => {
  const sessions = await sessionsOf(org.admin.email);
  const receiver = await startReceiver();
  const isSealed = () =>
    expect.poll(() => sql("select from trailbook_audit.unsealed"), PATIENCE).toEqual([]);
  try {
    await isSealed();
    await createStream(sessions[0], receiver.url);
    await Promise.all(
      [...sessions, ...sessions].map(async (session, writer) => {
        for (let n = 0; n < 10; n++)
          expect(await addTeam(session, `Team ${writer} ${n}`)).toMatchObject({ ok: true });
      }),
    );
    const teamsReceived = () => receiver.names().filter((name) => name.startsWith("Team "));
    await expect.poll(() => new Set(teamsReceived()).size, PATIENCE).toBe(40);
    expect(receivedIds(receiver)).toEqual([...new Set(receivedIds(receiver))]);

    await server.first.stop();
    await addTeam(sessions[1], "Alone");
    await expect.poll(receiver.names, PATIENCE).toContain("Alone");
  } finally {
    receiver.close();
  }
  const [{ count }] = await sql(
    "select count(*) from trailbook_audit.entries where organization_id = $1",
    [org.id],
  );
  expect(await server.run("verify", "--org", org.id)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(`: ${count} entries`),
  });
  expect(await server.run("doctor")).toMatchObject({ status: 0 });
});
