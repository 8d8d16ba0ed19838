import { Webhook } from "standardwebhooks";
import { expect, test } from "vitest";
import { createStreamTests } from "../testing/streams";

const { deliver, setUp } = await createStreamTests();

const identity = ({ headers, body }) => [headers["webhook-id"], body];
const secretOf = (bytes) => `whsec_${Buffer.alloc(bytes, 7).toString("base64")}`;

test.each([false, true])(
  "a retry is the same message after new entries (checkpoints: %s)",
  async (sendsCheckpoints) => {
    const { receiver, add, set, retry } = await setUp({ sendsCheckpoints });
    receiver.answer = () => 500;
    await set({ failures: 20 });
    await add("A");
    await deliver();
    await add("B");
    receiver.answer = () => 200;
    await retry();
    expect(identity(receiver.requests[1])).toEqual(identity(receiver.requests[0]));
    expect(receiver.names()).toEqual(["A", "B"]);
  },
);

test("so is a message that a shutdown cut off", async () => {
  const { receiver, add } = await setUp();
  const stop = new AbortController();
  receiver.answer = () => new Promise(() => stop.abort());
  await add("A");
  await deliver(stop.signal);
  await add("B");
  receiver.answer = () => 200;
  await deliver();
  expect(identity(receiver.requests[1])).toEqual(identity(receiver.requests[0]));
});

test("a replay has a new id, and the timestamp of its event", async () => {
  const { receiver, add, run } = await setUp();
  await add("A");
  await deliver();
  await run("replay", { from: "" });
  await deliver();
  const [[firstId], [id, body]] = receiver.requests.map(identity);
  expect(id).not.toBe(firstId);
  const { timestamp, data } = JSON.parse(body);
  expect(timestamp).toBe(data.audit_logs[0].created_at);
});

test("a 410 pauses the stream, on record, until it is resumed", async () => {
  const { receiver, org, add, run, retry } = await setUp();
  receiver.answer = () => 410;
  await add("A");
  expect(await org.during(deliver)).toMatchObject([
    { event: "log_stream.paused", reason: expect.stringContaining("410") },
  ]);
  receiver.answer = () => 200;
  await retry();
  expect(receiver.requests).toHaveLength(1);
  await run("resume");
  await deliver();
  expect(receiver.names()).toEqual(["A"]);
});

test.each([
  [429, () => "3600", 60],
  [503, () => new Date(Date.now() + 7_200_000).toUTCString(), 120],
  [503, () => "9".repeat(400), 24 * 60],
  [429, () => "soon", 0],
])("a %i's Retry-After sets the next try (%#)", async (status, header, minutes) => {
  const { receiver, add, row } = await setUp();
  receiver.answer = () => ({ status, headers: { "Retry-After": header() } });
  await add("A");
  await deliver();
  const { nextAttemptAt, lastError } = await row();
  expect(lastError).toContain(status);
  expect((nextAttemptAt - Date.now()) / 60_000).toBeCloseTo(minutes, 0);
});

test("old secrets sign too, until their day is over", async () => {
  const { receiver, org, secret, run, save, row, set } = await setUp();
  const { reveal } = await run("rotate");
  await save({ credential: secretOf(64) });
  await run("test");
  const { body, headers } = receiver.requests[0];
  for (const key of [secret, reveal.value, secretOf(64)])
    expect(new Webhook(key).verify(body, headers).type).toBe("audit_logs.test");

  const { retiredSecrets } = await row();
  expect(JSON.stringify(await org.entries())).not.toContain(retiredSecrets[0].credential);
  await set({
    retiredSecrets: retiredSecrets.map((old) => ({ ...old, until: old.until - 86_400_000 })),
  });
  await run("test");
  const later = receiver.requests[1];
  expect(later.headers["webhook-signature"]).toMatch(/^v1,\S+$/);
  new Webhook(secretOf(64)).verify(later.body, later.headers);
});

test.each([23, 65])("a secret of %i bytes is refused", async (bytes) => {
  await expect(setUp({ credential: secretOf(bytes) })).rejects.toThrow("24 to 64 bytes");
});
