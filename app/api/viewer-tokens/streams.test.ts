import { gunzipSync } from "node:zlib";
import { Webhook } from "standardwebhooks";
import { afterAll, beforeEach, expect, test } from "vitest";
import { ownerFault } from "@/lib/access/stream-owner";
import { StreamDispatcher } from "@/lib/audit/streams/dispatcher";
import { downloadBucket, findingsIn, keyOf } from "@/lib/audit/streams/testing/archives";
import { KEYS, serveBucket } from "@/lib/audit/streams/testing/bucket";
import { startReceiver } from "@/lib/audit/streams/testing/receiver";
import { runtime } from "@/lib/db/runtime";
import { call, createApplication } from "./testing/application";

const { sql, key, trailbook, viewer, tokenFor, seal } = await createApplication();
const receiver = await startReceiver();
afterAll(receiver.close);
beforeEach(() => void (runtime().options.streamRanges = ["127.0.0.1"]));

const STREAMS = "/api/audit-logs/streams";
const token = await tokenFor({ can: ["streams"] });
const rival = await tokenFor({ organizationId: 8, can: ["streams"] });
const wanted = { name: "Our SIEM", url: receiver.url };
const status = async (...request) => (await call(...request)).status;

async function deliver() {
  await seal();
  const { pool, secret, vault } = runtime();
  const stop = new AbortController().signal;
  const dispatcher = new StreamDispatcher({
    pool,
    secret,
    vault,
    allowedRanges: ["127.0.0.1"],
    ownerFault,
    stop,
  });
  await dispatcher.dispatch();
  await dispatcher.idle();
}

test("a customer's stream delivers what their tokens see, and is theirs alone", async () => {
  await seal();
  const made = await (await call(token, STREAMS, wanted)).json();
  expect(made.signing_secret).toMatch(/^whsec_/);
  await sql(`insert into risks values ('r2', '7', 'Shady again');
    insert into orders values ('o3', '7', 'Ink', 'r2'), ('o4', '8', 'Racks', null)`);
  await deliver();
  expect(receiver.names()).toEqual(["Ink"]);
  expect(JSON.stringify(receiver.requests)).not.toContain("Shady");

  const own = `${STREAMS}/${made.id}`;
  expect(await status(token, `${own}/test`, {})).toBe(200);
  expect(receiver.accepted("test")).toHaveLength(1);
  expect(await (await call(token, STREAMS)).text()).toMatch(/^(?!.*whsec_).*Our SIEM/);
  expect(await (await call(rival, STREAMS)).json()).toEqual({ streams: [] });
  expect(await status(rival, `${own}/test`, {})).toBe(404);
  expect(await status(rival, own, undefined, "DELETE")).toBe(404);
  expect(await status(token, own, undefined, "DELETE")).toBe(200);
  const { audit_logs } = await trailbook.list({ organization_id: 7, resource_type: "log_stream" });
  expect(audit_logs.map(({ action, user_name }) => [action, user_name])).toEqual([
    ["deleted", viewer.name],
    ["created", viewer.name],
  ]);
});

test("a customer resumes a stream that a 410 paused, and rotates its secret", async () => {
  const made = await (await call(token, STREAMS, wanted)).json();
  const own = `${STREAMS}/${made.id}`;
  receiver.answer = () => 410;
  await sql("insert into orders values ('o5', '7', 'Toner', null)");
  await deliver();
  expect((await (await call(token, STREAMS)).json()).streams).toMatchObject([
    { status: "paused", last_error: expect.stringContaining("410") },
  ]);
  receiver.answer = () => 200;
  for (const verb of ["resume", "rotate"])
    expect(await status(rival, `${own}/${verb}`, {})).toBe(404);
  const rotated = await (await call(token, `${own}/rotate`, {})).json();
  expect(await status(token, `${own}/resume`, {})).toBe(200);
  await deliver();
  expect(receiver.names().at(-1)).toBe("Toner");
  const { body, headers } = receiver.requests.at(-1);
  expect(rotated.signing_secret).not.toBe(made.signing_secret);
  for (const { signing_secret } of [made, rotated])
    new Webhook(signing_secret).verify(body, headers);
});

const archive = {
  name: "Our bucket",
  kind: "s3",
  url: `${receiver.url}/audit`,
  access_key_id: KEYS.accessKeyId,
  credential: KEYS.credential,
};

test("a customer's archive verifies, and holds nothing of a hidden entry", async () => {
  const bucket = serveBucket(receiver);
  await sql("delete from trailbook.log_streams");
  await seal();
  const locked = { ...archive, lock_mode: "governance", lock_days: 7 };
  const made = await (await call(token, STREAMS, locked)).json();
  expect(made).toMatchObject({ kind: "s3", lock_mode: "governance", lock_days: 7 });
  expect(JSON.stringify(made)).not.toContain("hush");
  await sql(`insert into risks values ('r3', '7', 'Shady still');
    insert into orders values ('o6', '7', 'Clips', 'r3'); insert into order_risks values ('o6', 'r3')`);
  await deliver();
  expect(bucket.names()).toEqual([["Clips"]]);
  expect(bucket.versions[0]).toMatchObject({ mode: "GOVERNANCE", days: 7 });
  expect(JSON.stringify(bucket.files())).not.toMatch(/Shady|log_stream/);
  expect(await findingsIn(await downloadBucket(bucket), [await keyOf("7")])).toEqual([]);
});

test("a customer's stream to Datadog has only what their tokens see", async () => {
  receiver.answer = () => 202;
  await sql("delete from trailbook.log_streams");
  await seal();
  await call(token, STREAMS, { ...wanted, kind: "datadog", credential: "key" });
  await sql(`insert into risks values ('r4', '7', 'Shady too');
    insert into orders values ('o7', '7', 'Glue', 'r4')`);
  await deliver();
  const sent = receiver.requests
    .filter(({ path }) => path === "/api/v2/logs")
    .map(({ bytes }) => gunzipSync(bytes));
  expect(sent.join()).toMatch(/^(?!.*Shady).*Glue/);
});

test.each([
  [{ ...archive, access_key_id: undefined }, "access key ID"],
  [{ ...archive, lock_mode: "compliance" }, "how many days"],
  [{ ...archive, lock_days: 3 }, "lock_mode"],
  [{ ...archive, format: "ocsf" }, "Leave the format out"],
  [{ ...wanted, region: "eu-west-1" }, "only for the kind s3"],
])("settings that do not fit are refused (%#)", async (settings, words) => {
  const response = await call(token, STREAMS, settings);
  expect([response.status, await response.text()]).toEqual([400, expect.stringContaining(words)]);
});

test("it needs the right, and an address that the rule allows", async () => {
  expect(await status(await tokenFor(), STREAMS, wanted)).toBe(403);
  expect(await status(key, STREAMS, wanted)).toBe(403);
  expect(await status(token, STREAMS, { ...wanted, url: "nowhere" })).toBe(400);
  runtime().options.streamRanges = [];
  expect(await status(token, STREAMS, wanted)).toBe(400);
});

test("a tenant has five", async () => {
  const statuses = await Promise.all(
    Array.from({ length: 6 }, () => status(rival, STREAMS, wanted)),
  );
  expect(statuses.sort()).toEqual([201, 201, 201, 201, 201, 400]);
});
