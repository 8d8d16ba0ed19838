import { afterAll, beforeEach, expect, test } from "vitest";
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

test("a customer's stream delivers what their tokens see, and is theirs alone", async () => {
  await seal();
  const made = await (await call(token, STREAMS, wanted)).json();
  expect(made.signing_secret).toMatch(/^whsec_/);
  await sql(`insert into risks values ('r2', '7', 'Shady again');
    insert into orders values ('o3', '7', 'Ink', 'r2'), ('o4', '8', 'Racks', null)`);
  await seal();
  const { pool, secret } = runtime();
  const stop = new AbortController().signal;
  const dispatcher = new StreamDispatcher({ pool, secret, allowedRanges: ["127.0.0.1"], stop });
  await dispatcher.dispatch();
  await dispatcher.idle();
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
