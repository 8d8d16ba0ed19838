import { expect, test } from "vitest";
import { createStreamTests } from "../testing/streams";

const { deliver, setUp } = await createStreamTests();

const SPLUNK = { kind: "splunk", credential: "tok-1" };
const reply = (status, code, text, rest) => ({ status, body: { text, code, ...rest } });
const namesIn = (body) => body.split("\n").map((line) => JSON.parse(line).event.resource_name);

/** A collector behind a load balancer, whose token has acknowledgement. It indexes when told to. */
async function setUpCollector() {
  const stream = await setUp(SPLUNK);
  const collector = { batches: [], indexed: new Set(), hasAcks: true };
  const channels = new Map();
  stream.receiver.answer = ({ path, headers, body }) => {
    const channel = headers["x-splunk-request-channel"];
    const isQuery = path.startsWith("/services/collector/ack");
    if (headers.authorization !== "Splunk tok-1") return reply(403, 4, "Invalid token");
    if (!channel) return reply(400, 10, "Data channel is missing");
    if (!/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(channel))
      return reply(400, 11, "Invalid data channel");
    if (isQuery && !collector.hasAcks) return reply(400, 14, "ACK is disabled");
    if (isQuery) {
      const isIndexed = (id) =>
        headers.cookie === "node=2" && channels.get(id) === channel && collector.indexed.delete(id);
      const acks = Object.fromEntries(JSON.parse(body).acks.map((id) => [id, isIndexed(id)]));
      return { status: 200, body: { acks } };
    }
    const ackId = collector.batches.push(namesIn(body)) - 1;
    channels.set(ackId, channel);
    const taken = reply(200, 0, "Success", collector.hasAcks ? { ackId } : {});
    return { ...taken, headers: { "Set-Cookie": "node=2; Path=/" } };
  };
  await stream.add("A");
  await deliver();
  return { ...stream, collector };
}

test("entries count as delivered only once they are indexed, and are sent once", async () => {
  const { collector, add, row, retry } = await setUpCollector();
  await add("B");
  await retry();
  expect(collector.batches).toEqual([["A"]]);
  expect(await row()).toMatchObject({ deliveredAt: null, lastError: null });
  collector.indexed.add(0).add(1);
  await retry();
  expect(collector.batches).toEqual([["A"], ["B"]]);
  expect(await row()).toMatchObject({ deliveredAt: expect.any(Date), pending: null });
});

test("what is not acknowledged in five minutes is sent again", async () => {
  const { collector, row, set, retry } = await setUpCollector();
  const { pending } = await row();
  pending.receipt.receivedAt -= 300_000;
  await set({ pending, failures: 20 });
  await retry();
  expect((await row()).lastError).toContain("did not acknowledge");
  collector.indexed.add(1);
  await retry();
  expect(collector.batches).toEqual([["A"], ["A"]]);
  expect(await row()).toMatchObject({ lastError: null, pending: null });
});

test("a message is sent again if acknowledgement is turned off meanwhile", async () => {
  const { collector, row, retry } = await setUpCollector();
  collector.hasAcks = false;
  await retry();
  await retry();
  expect(collector.batches).toEqual([["A"], ["A"]]);
  expect((await row()).pending).toBeNull();
});

test("each refusal is shown with its reason, and loses nothing", async () => {
  const { receiver, add, row, set, retry } = await setUp(SPLUNK);
  await add("A");
  for (const [status, code, text] of [
    [403, 1, "Token disabled"],
    [401, 2, "Token is required"],
    [401, 3, "Invalid authorization"],
    [403, 4, "Invalid token"],
    [400, 5, "No data"],
    [400, 6, "Invalid data format"],
    [400, 7, "Incorrect index"],
    [500, 8, "Internal server error"],
    [503, 9, "Server is busy"],
    [400, 10, "Data channel is missing"],
    [400, 11, "Invalid data channel"],
    [400, 12, "Event field is required"],
    [400, 13, "Event field cannot be blank"],
    [400, 14, "ACK is disabled"],
    [400, 15, "Error in handling indexed fields"],
    [400, 16, "Query string authorization is not enabled"],
    [200, 17, "HEC is healthy"],
    [503, 18, "HEC is unhealthy, queues are full"],
    [503, 19, "HEC is unhealthy, ack service unavailable"],
    [503, 20, "HEC is unhealthy, queues are full, ack service unavailable"],
    [400, 21, "Invalid token"],
    [400, 22, "Token disabled"],
    [503, 23, "Server is shutting down"],
    [429, 26, "HEC queue is at capacity"],
    [429, 27, "HEC ACK channel is at capacity"],
  ]) {
    receiver.answer = () => reply(status, code, text);
    await set({ failures: 20 });
    await retry();
    expect((await row()).lastError).toBe(`Splunk answered ${status}: ${text} (code ${code}).`);
  }
  receiver.answer = () => reply(200, 0, "Success");
  await retry();
  expect(receiver.requests.at(-1).body).toBe(receiver.requests[0].body);
  expect((await row()).lastError).toBeNull();
});

test.each([24, 25])("the warning %i is a success", async (code) => {
  const { receiver, add, row } = await setUp(SPLUNK);
  receiver.answer = () => reply(200, code, "Approaching its capacity limit");
  await add("A");
  await deliver();
  expect(await row()).toMatchObject({ lastError: null, deliveredAt: expect.any(Date) });
});

test.each([
  [
    { status: 200, headers: { "Content-Type": "text/html" }, body: "<p>Sign in" },
    "The receiver answered with a web page. Check the URL's port.",
  ],
  [{ status: 404, body: { text: "Another server's words" } }, "The receiver answered 404."],
  [reply(403, 4, "Bad\0\ntok-1"), "Splunk answered 403: Bad [token] (code 4)."],
])("a test quotes only a collector's reason (%#)", async (answer, message) => {
  const { receiver, run } = await setUp(SPLUNK);
  receiver.answer = () => answer;
  await expect(run("test")).rejects.toMatchObject({ message });
});

test("an event that Splunk keeps refusing goes shortened, and the others whole", async () => {
  const { receiver, add, addLarge, retry } = await setUp(SPLUNK);
  receiver.answer = ({ body }) =>
    body.includes("a b a b") ? reply(400, 6, "Invalid data format") : 200;
  await addLarge("Odd", 1000);
  await add("B");
  for (let tries = 0; tries < 4; tries++) await retry();
  const taken = receiver.requests.filter(({ status }) => status === 200);
  const events = taken.flatMap(({ body }) =>
    body.split("\n").map((line) => JSON.parse(line).event),
  );
  expect(events.map((entry) => [entry.resource_name, entry.is_truncated])).toEqual([
    ["Odd", true],
    ["B", undefined],
  ]);
});
