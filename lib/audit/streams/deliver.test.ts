import { Webhook } from "standardwebhooks";
import { expect, onTestFinished, test } from "vitest";
import { runtime } from "../../db/runtime";
import { as, Tenant } from "../../forms/testing/tenant";
import { backoffMs } from "./deliver";
import { startReceiver } from "./testing/receiver";
import { createStreamTests, DUE, numbered } from "./testing/streams";

const { sealer, newDispatcher, deliver, setUp, doctorSays } = await createStreamTests();

test("a webhook gets its organization's matching entries, signed", async () => {
  const { receiver, org, secret, add } = await setUp();
  await (await Tenant.create()).add("contact", { name: "Theirs" });
  await org.addTeam("No match");
  await add("Zoë");
  await deliver();
  const [{ body, headers }] = receiver.requests;
  expect(new Webhook(secret).verify(body, headers).data.audit_logs).toEqual(
    await org.entries({ resource_type: ["contact"] }),
  );
  expect(receiver.names()).toEqual(["Zoë"]);
});

test("a filter's workspace is the stream's own organization's, and one that is gone is an error", async () => {
  const { receiver, org, save, row, add } = await setUp();
  await (await Tenant.create()).add("workspace", { name: "North" });
  const north = await org.add("workspace", { name: "North" });
  await save({ filter: "type:contact workspace:North" });
  await org.add("contact", { name: "Inside", workspaceId: north });
  await add("Outside");
  await deliver();
  expect(receiver.names()).toEqual(["Inside"]);
  await org.change("workspace", north, { name: "South" });
  await deliver();
  expect((await row()).lastError).toContain("North");
});

test("Splunk gets one event per entry at its collector, with the token", async () => {
  const { receiver, add } = await setUp({ kind: "splunk", credential: "tok-1", format: "ocsf" });
  await add("A", "B");
  await deliver();
  const [{ path, headers, body }] = receiver.requests;
  expect([path, headers.authorization]).toEqual(["/services/collector/event", "Splunk tok-1"]);
  expect(body.split("\n").map((line) => JSON.parse(line))).toMatchObject(
    ["A", "B"].map((name) => ({
      sourcetype: "trailbook:ocsf",
      event: { class_uid: 3004, entity: { name } },
    })),
  );
});

test("a failed message waits, then is tried again under the same id", async () => {
  const { receiver, add, row, set } = await setUp();
  receiver.answer = () => 503;
  await set({ failures: 20 });
  await add("A");
  await deliver();
  await deliver();
  expect(receiver.requests).toHaveLength(1);
  expect(await row()).toMatchObject({ failures: 21, lastError: "The receiver answered 503." });
  receiver.answer = () => 200;
  await set(DUE);
  await deliver();
  const [first, again] = receiver.requests.map(({ headers }) => headers["webhook-id"]);
  expect(again).toBe(first);
  expect(await row()).toMatchObject({ failures: 0, lastError: null });
});

test("the wait doubles from a second up to five minutes, less up to a quarter at random", () => {
  expect([1, 2, 3, 10, 5000].map((failures) => backoffMs(failures, 0))).toEqual([
    1000, 2000, 4000, 300_000, 300_000,
  ]);
  expect(backoffMs(10, 1)).toBe(225_000);
  expect(new Set(numbered(10).map(() => backoffMs(10))).size).toBeGreaterThan(1);
});

test("after a day's outage every entry arrives, in order", async () => {
  const { receiver, add, set } = await setUp();
  receiver.answer = () => (receiver.requests.length === 2 ? 500 : 200);
  await add(...numbered(250));
  await deliver();
  await add("late");
  await set({ failures: 300, nextAttemptAt: new Date(Date.now() - 86_400_000) });
  await deliver();
  expect(receiver.names()).toEqual([...numbered(250), "late"]);
});

test("a message that a shutdown cuts off is sent after the restart", async () => {
  const { receiver, add } = await setUp();
  const stop = new AbortController();
  receiver.answer = () => new Promise(() => stop.abort());
  await add("A");
  await deliver(stop.signal);
  receiver.answer = () => 200;
  await deliver();
  expect([receiver.requests.length, receiver.names()]).toEqual([2, ["A"]]);
});

test("a killed instance's stream is taken over once its lease ends", async () => {
  const { receiver, add, set } = await setUp();
  await add("A");
  await set({ leasedUntil: new Date(Date.now() + 3_600_000) });
  await deliver();
  expect(receiver.names()).toEqual([]);
  await set({ leasedUntil: new Date(Date.now() - 1000) });
  await deliver();
  expect(receiver.names()).toEqual(["A"]);
});

test("two dispatchers send each entry once, in order", async () => {
  const { receiver, add } = await setUp();
  await add(...numbered(250));
  await sealer.drain();
  const dispatchers = [1, 2].map(() => newDispatcher());
  await Promise.all(
    dispatchers.map((dispatcher) => dispatcher.dispatch().then(() => dispatcher.idle())),
  );
  expect(receiver.names()).toEqual(numbered(250));
});

test("the signed checkpoint travels when asked for", async () => {
  const { receiver, org } = await setUp({ sendsCheckpoints: true });
  await deliver();
  expect(receiver.accepted("checkpoint")).toEqual([
    { checkpoint: await runtime().vault.checkpoint(org.id) },
  ]);
});

test("a stream with no filter makes no entries by delivering", async () => {
  const { receiver, org } = await setUp({ filter: "", sendsCheckpoints: true });
  expect(await org.during(deliver)).toEqual([]);
  expect(receiver.names()).toContain("SIEM");
});

test("a paused stream holds its entries until it is resumed", async () => {
  const { receiver, add, run } = await setUp();
  await run("pause");
  await add("A");
  await deliver();
  expect(receiver.requests).toEqual([]);
  await run("resume");
  await deliver();
  expect(receiver.names()).toEqual(["A"]);
});

test("a replay sends entries again, even when asked for during a delivery", async () => {
  const { receiver, add, run } = await setUp();
  await add("A");
  await deliver();
  receiver.answer = async () => {
    if (receiver.requests.length === 2) await run("replay", { from: "2020-01-01" });
    return 200;
  };
  await add("B");
  await deliver();
  expect(receiver.names()).toEqual(["A", "B", "A", "B"]);
});

test("a replay starts at its day, or at the start, and is refused for a day with nothing since", async () => {
  const { receiver, add, run } = await setUp();
  await add("A");
  await deliver();
  const day = (later) => new Date(Date.now() + later * 86_400_000).toISOString().slice(0, 10);
  await expect(run("replay", { from: day(2) })).rejects.toThrow("No entry has been sealed");
  for (const from of [day(-1), ""]) {
    await run("replay", { from });
    await deliver();
  }
  expect(receiver.names()).toEqual(["A", "A", "A"]);
});

test("a test sends one message, and reports a refusal", async () => {
  const { receiver, run } = await setUp();
  await run("test");
  expect(receiver.accepted("test")).toHaveLength(1);
  receiver.answer = () => 401;
  await expect(run("test")).rejects.toThrow("The receiver answered 401.");
});

test("a redirect is a failure that the doctor reports, and is not followed", async () => {
  const { receiver, add, set } = await setUp();
  receiver.answer = () => 307;
  await set({ failures: 20 });
  await add("A");
  await deliver();
  expect(receiver.requests.map(({ path }) => path)).toEqual(["/"]);
  expect(await doctorSays()).toEqual([expect.stringMatching(/SIEM .* redirects are not followed/)]);
});

test("nothing is sent once the operator withdraws the allowance", async () => {
  const { receiver, add, row } = await setUp();
  runtime().options.streamRanges = [];
  await add("A");
  await deliver();
  expect(receiver.requests).toEqual([]);
  expect((await row()).lastError).toMatch(/not a public address/);
});

test("credentials are in neither the table nor the trail", async () => {
  const { org, row, save } = await setUp({ kind: "splunk", credential: "hush-first" });
  await save({ credential: "hush-second" });
  const { credential } = await row();
  const entries = await org.entries({ resource_type: ["log_stream"] });
  expect(credential + Buffer.from(credential, "base64") + JSON.stringify(entries)).not.toContain(
    "hush",
  );
  expect(entries[1].changes).toMatchObject([{ field: "credential", new_value: "[redacted]" }]);
});

test("a credential does not follow the stream to another receiver", async () => {
  const { save, set, run } = await setUp();
  const other = await startReceiver();
  onTestFinished(other.close);
  await expect(save({ url: other.url })).rejects.toThrow();
  await set({ url: other.url });
  await expect(run("test")).rejects.toThrow(/cannot be decrypted/);
});

test("one organization's backlogs do not keep another's stream waiting", async () => {
  const busy = await setUp();
  for (const name of numbered(7))
    await as(busy.org.admin).create("log-streams", {
      name,
      url: busy.receiver.url,
      filter: "type:contact",
      sendsCheckpoints: false,
    });
  const quiet = await setUp();
  await busy.add(...numbered(400));
  await quiet.add("A");
  let sentBefore;
  quiet.receiver.answer = () => {
    sentBefore = busy.receiver.names();
    return 200;
  };
  await deliver();
  await deliver();
  expect(quiet.receiver.names()).toEqual(["A"]);
  expect(sentBefore).not.toContain("c399");
  expect(busy.receiver.names()).toHaveLength(8 * 400);
});
