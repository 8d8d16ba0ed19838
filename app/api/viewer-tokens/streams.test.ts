import { Webhook } from "standardwebhooks";
import { afterAll, beforeEach, expect, test } from "vitest";
import { ownerFault } from "@/lib/access/stream-owner";
import { StreamDispatcher } from "@/lib/audit/streams/dispatcher";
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
  const { pool, secret } = runtime();
  const stop = new AbortController().signal;
  const dispatcher = new StreamDispatcher({
    pool,
    secret,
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
