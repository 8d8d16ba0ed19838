import { Webhook } from "standardwebhooks";
import { startReceiver } from "../../lib/audit/streams/testing/receiver";
import { withConnection } from "../../lib/db/connect";
import { test as base, expect } from "../support/fixtures";
import { expectError, listEntries } from "../support/http";
import { Installation } from "../support/installation";
import * as steps from "../support/steps";

const test = base.extend({
  /** A server whose DATABASE_URL names a new database, beside the shared server's. */
  server: [
    async ({}, provide, { workerIndex }) => {
      const name = `host_${workerIndex}`;
      await withConnection(process.env.E2E_OWNER_URL, (client) =>
        client.query(`create database ${name}`),
      );
      const ownerUrl = Object.assign(new URL(process.env.E2E_OWNER_URL), { pathname: name }).href;
      const env = { DATABASE_URL: ownerUrl, TRAILBOOK_STREAM_ALLOWED: "127.0.0.1" };
      const installation = new Installation();
      try {
        const { url } = await installation.start([], { env });
        await provide({ url, ownerUrl, run: (...args) => installation.run(args, { env }) });
      } finally {
        await installation.remove();
      }
    },
    { scope: "worker", timeout: 180_000 },
  ],
});

const event = { action: "paid", resource_type: "invoice", resource_id: "7", resource_name: "May" };

test("nothing is seeded, and the demo's pages and links are gone", async ({
  page,
  org,
  sql,
  signIn,
  browserErrors,
}) => {
  expect(await sql("select from trailbook.users where email like '%@acme.example'")).toEqual([]);
  await signIn(org.admin.email);
  await page.goto("/");
  const navigation = page.getByRole("navigation", { name: "Main" });
  await expect(steps.link(navigation, "Log Streams")).toBeVisible();
  await expect(steps.link(navigation, "Contacts")).toBeHidden();
  browserErrors.allow(/404/);
  for (const address of ["/contacts", "/contacts/import", "/api/contacts/export"])
    expect((await page.goto(address)).status(), address).toBe(404);
});

test("the database has no table or permission of the demo's", async ({ server, sql, request }) => {
  const created = await server.run("users", "create", "--email", "own@example.com", "--org", "Own");
  expect(created.status).toBe(0);
  const [{ tables, permissions }] = await sql(
    `select (select string_agg(tablename, ' ') from pg_tables where schemaname = 'trailbook') as tables,
       permissions::text from trailbook.roles join trailbook.organizations org on org.id = organization_id
     where org.name = 'Own'`,
  );
  const document = await (await request.get("/api/openapi.json")).text();
  for (const text of [tables, permissions, document]) {
    expect(text).toMatch(/log_streams|audit-logs/);
    expect(text).not.toMatch(/contacts|campaign|chatbot/);
  }
});

test("a table called team and Trailbook's team keep their own links and histories", async ({
  page,
  server,
  org,
  api,
  sql,
  signIn,
}) => {
  await sql("create table public.team (id uuid primary key, name text)");
  expect((await server.run("attach", "public.team", "--org", org.id)).status).toBe(0);
  const team = await org.add("team", { name: "Ours" });
  await sql("insert into public.team values ($1, 'Theirs')", [team.id]);
  await signIn(org.admin.email);

  const entries = await listEntries(api, { event: "team.created" });
  expect(entries.map((entry) => entry.resource_name)).toEqual(["Theirs", "Ours"]);
  for (const [index, { id, resource_name: name }] of entries.entries()) {
    await page.goto(`${steps.FEED}/${id}`);
    await steps.link(steps.main(page), "History").click();
    await expect(steps.title(page)).toHaveText(name);
    await expect(steps.main(page)).toContainText(`created team ${name}`);
    await expect(steps.main(page)).not.toContainText(entries[1 - index].resource_name);
  }
  await page.goto(`/teams/${team.id}?tab=activity`);
  await expect(steps.main(page)).toContainText("created team Ours");
  await expect(steps.main(page)).not.toContainText("Theirs");
});

test("a table is audited from attach to detach", async ({
  page,
  server,
  org,
  api,
  sql,
  signIn,
}) => {
  await sql("create table public.invoice (id int primary key, title text, iban text)");
  const attached = await server.run("attach", "public.invoice", "--org", org.id);
  expect(attached).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Name: +title[^]*Secret: +iban/),
  });
  await sql(
    "insert into public.invoice values (1, 'May'); update public.invoice set title = 'June'",
  );
  expect((await server.run("detach", "public.invoice")).status).toBe(0);
  await sql("delete from public.invoice");
  const entries = await listEntries(api, { limit: 4 });
  expect(entries.map((entry) => entry.event)).toEqual([
    "table.detached",
    "invoice.updated",
    "invoice.created",
    "table.attached",
  ]);

  await signIn(org.admin.email);
  await steps.openFeed(page, { resource_type: "invoice" });
  await expect(steps.feedRows(page)).toContainText(["renamed invoice May to June", "created"]);
  await page.goto(`${steps.FEED}/history?resource_type=invoice&resource_id=1`);
  await expect(steps.title(page)).toHaveText("June");
  await expect(steps.main(page)).toContainText("renamed invoice May to June");
});

test("attaching a table with no key fails with the reason", async ({ server, org, sql }) => {
  await sql("create table public.notes (body text)");
  expect(await server.run("attach", "public.notes", "--org", org.id)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("public.notes has no primary key"),
  });
});

test("events are taken over HTTP, and bad requests are refused", async ({
  org,
  api,
  newClient,
  sessionOf,
}) => {
  const send = (client, events) => client.post("/api/events", { data: { events } });
  const response = await send(api, [event]);
  expect(response.status()).toBe(201);
  await expectError(
    await send(api, [event, { ...event, user_name: "\0" }]),
    400,
    /events\[1\]\.user_name/,
  );
  await expectError(await send(api, Array(1001).fill(event)), 413, /more than 1000/);
  await expectError(await send(api, ["x".repeat(5_000_000)]), 413, /larger than/);
  await expectError(await send(await newClient(), [event]), 401, /API key/);
  await expectError(await send(await sessionOf(org.admin.email), [event]), 403, /API key/);
  await expectError(await api.get("/api/events"), 405, /Only POST/);
  const entries = await listEntries(api, { actor_type: "external" });
  expect({ ids: entries.map(({ id }) => id) }).toEqual(await response.json());
});

test("a stream is made, tested, watched, paused and replayed on its page", async ({
  page,
  org,
  api,
  signIn,
}) => {
  const receiver = await startReceiver();
  const shows = (text) =>
    expect(async () => {
      await page.reload();
      await expect(steps.main(page)).toContainText(text, { timeout: 1000 });
    }).toPass();
  try {
    await signIn(org.admin.email);
    await page.goto("/log-streams/new");
    await steps.press(steps.field(page, "Name"));
    await steps.fillForm(page, { Name: "SIEM", URL: receiver.url, Filter: "type:invoice" });
    await page.getByRole("button", { name: /^Create / }).click();
    const secret = await steps.takeSecret(page);
    await steps.runCommand(page, "Send a test");
    await expect.poll(() => receiver.accepted("test")).toHaveLength(1);
    const [{ body, headers }] = receiver.requests;
    expect(() => new Webhook(secret).verify(body, headers)).not.toThrow();

    receiver.answer = () => 503;
    await api.post("/api/events", { data: { events: [event] } });
    await shows("The receiver answered 503.");
    await shows(/\d+ entr(y|ies) behind/);
    expect(await page.content()).not.toContain(secret);

    await steps.runCommand(page, "Pause");
    await expect(steps.button(steps.main(page), "Resume")).toBeVisible();
    receiver.answer = () => 200;
    await steps.runCommand(page, "Resume");
    await shows("Up to date");
    await steps.runCommand(page, "Replay");
    await expect.poll(receiver.names).toEqual(["May", "May"]);
  } finally {
    receiver.close();
  }
});
