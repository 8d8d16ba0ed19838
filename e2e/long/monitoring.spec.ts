import { randomUUID } from "node:crypto";
import { withConnection } from "../../lib/db/connect";
import { startReceiver } from "../../lib/audit/streams/testing/receiver";
import { expect } from "../support/fixtures";
import { callAction, expectError, listEntries, trySignIn } from "../support/http";
import { testWithServer } from "../support/own-server";
import { createStream } from "../support/streams";
import { startProxy } from "../support/tcp-proxy";

const TOKEN = randomUUID();
const headers = { Authorization: `Bearer ${TOKEN}` };
const PATIENCE = { timeout: 90_000 };
const EVENT = { action: "paid", resource_type: "invoice", resource_id: 7 };

const test = testWithServer(async ({ ownerUrl, start, defer }) => {
  const network = await startProxy(ownerUrl);
  defer(network.cut);
  const env = { TRAILBOOK_METRICS_TOKEN: TOKEN, TRAILBOOK_STREAM_ALLOWED: "127.0.0.1" };
  return { network, ...(await start({ ...env, DATABASE_URL: network.url })) };
}).extend({
  /** Trailbook's samples, by their names without its prefix. */
  scrape: ({ request }, provide) =>
    provide(async () => {
      const text = await (await request.get("/metrics", { headers })).text();
      const samples = [...text.matchAll(/^trailbook_(\S+) (\S+)$/gm)];
      return Object.fromEntries(samples.map(([, name, value]) => [name, Number(value)]));
    }),
  /** The lines about a request, once its last has been written. */
  linesOf: ({ server }, provide) =>
    provide(async (response) => {
      const lines = () =>
        server.logs().filter((line) => line.request_id === response.headers()["x-request-id"]);
      await expect.poll(() => lines().some((line) => line.status)).toBe(true);
      return lines();
    }),
});

test.afterEach(({ server }) => server.network.restore());

test("a request's line, its response and its entry have one id", async ({ api, linesOf }) => {
  const response = await api.post("/api/events", { data: { events: [EVENT] } });
  const [{ metadata }] = await listEntries(api, { action: "paid" });
  expect(await linesOf(response)).toMatchObject([
    {
      level: "info",
      request_id: metadata.request_id,
      method: "POST",
      path: "/api/events",
      status: 201,
    },
  ]);
});

test("a failure in a route or a page is logged under its request's id", async ({
  server,
  org,
  sessionOf,
  linesOf,
}) => {
  const session = await sessionOf(org.admin.email);
  server.network.cut();
  for (const address of ["/api/audit-logs", "/teams"]) {
    const [line] = await linesOf(await session.get(address));
    expect(line).toMatchObject({
      level: "warn",
      trouble: "database_away",
      error: { message: expect.any(String) },
    });
  }
  expect(server.output.stderr).not.toContain("Error");
});

test("no secret, invite or search is logged", async ({
  server,
  org,
  keyOf,
  newClient,
  sessionOf,
  linesOf,
}) => {
  const [key, session, visitor] = [
    await keyOf(org.admin.email),
    await sessionOf(org.admin.email),
    await newClient(),
  ];
  await trySignIn(visitor, "canary@example.com", "canary password");
  await visitor.get("/invite/canary");
  await visitor.get(`/api/audit-logs/${key}`, { headers: { "X-API-Key": key } });
  await session.get("/settings/audit-logs?q=canary");
  await callAction(session, "save", { resource: "teams", values: { name: "canary" } });
  server.network.cut();
  await linesOf(await session.get("/api/audit-logs?q=canary"));

  const output = server.output.stdout + server.output.stderr;
  expect(output).toContain('"path":"/invite/[hidden]"');
  const cookies = (await session.storageState()).cookies.filter(({ name }) =>
    name.includes("token"),
  );
  for (const secret of [
    "canary",
    key,
    new URL(server.ownerUrl).password,
    ...cookies.map(({ value }) => value),
  ])
    expect(output).not.toContain(secret);
});

test("metrics need their own token, and are off without one", async ({ api, request }) => {
  await expectError(await request.get("/metrics"), 401, /metrics token/);
  await expectError(await api.get("/metrics"), 401, /metrics token/);
  await expectError(
    await request.get(`${process.env.E2E_SERVER_URL}/metrics`, { headers }),
    404,
    /TRAILBOOK_METRICS_TOKEN/,
  );
});

test("metrics name no organization, and read no entries", async ({ server, org, api, request }) => {
  await listEntries(api);
  const response = await withConnection(server.ownerUrl, async (owner) => {
    await owner.query("begin; lock trailbook_audit.entries");
    return request.get("/metrics", { headers });
  });
  expect(response.headers()["content-type"]).toMatch(/^text\/plain; version=0\.0\.4/);
  const text = await response.text();
  expect(text).toMatch(/^trailbook_database_up 1$/m);
  expect(text).toMatch(
    /^trailbook_request_duration_seconds_count\{kind="api",status="200"\} [1-9]/m,
  );
  for (const name of [org.id, org.name]) expect(text).not.toContain(name);
});

test("writes are counted, and the sealing lag grows while the sealer is held up", async ({
  server,
  api,
  scrape,
  sql,
}) => {
  const isSealed = () =>
    expect.poll(scrape, PATIENCE).toMatchObject({ unsealed_entries: 0, sealing_lag_seconds: 0 });
  const [{ before }] = await sql("select count(*)::int as before from trailbook_audit.entries");
  await isSealed();
  await withConnection(server.ownerUrl, async (owner) => {
    await owner.query("begin; select pg_advisory_xact_lock(hashtext('trailbook.sealer'))");
    await api.post("/api/events", { data: { events: [EVENT, EVENT, EVENT] } });
    expect(await scrape()).toMatchObject({ entries_total: before + 3, unsealed_entries: 3 });
    await expect.poll(async () => (await scrape()).sealing_lag_seconds).toBeGreaterThan(1);
    expect((await scrape()).sealing_lag_seconds).toBeLessThan(600);
  });
  await isSealed();
  expect(await scrape()).toMatchObject({ entries_total: before + 3 });
});

test("the stream lag grows while a receiver refuses", async ({ api, org, sessionOf, scrape }) => {
  const receiver = await startReceiver();
  const isUpToDate = () =>
    expect.poll(scrape, PATIENCE).toMatchObject({
      unsealed_entries: 0,
      stream_lag_entries: 0,
      stream_lag_seconds: 0,
      failing_streams: 0,
    });
  try {
    await createStream(await sessionOf(org.admin.email), receiver.url);
    await expect.poll(receiver.names, PATIENCE).toContain("SIEM");
    await isUpToDate();
    receiver.answer = () => 503;
    await api.post("/api/events", { data: { events: [EVENT, EVENT] } });
    await expect.poll(scrape).toMatchObject({ stream_lag_entries: 2, failing_streams: 1 });
    await expect.poll(async () => (await scrape()).stream_lag_seconds).toBeGreaterThan(1);
    receiver.answer = () => 200;
    await isUpToDate();
  } finally {
    receiver.close();
  }
});

test("an outage shows as such, with no stale figures", async ({ server, scrape }) => {
  expect(await scrape()).toMatchObject({ database_up: 1, entries_total: expect.any(Number) });
  server.network.cut();
  const samples = await scrape();
  expect(samples.database_up).toBe(0);
  expect(samples).not.toHaveProperty("entries_total");
});
