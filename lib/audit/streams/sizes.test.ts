import { expect, test } from "vitest";
import { createStreamTests, numbered } from "./testing/streams";

const { deliver, setUp } = await createStreamTests();

const takesUpTo =
  (bytes, refusal = 413) =>
  ({ body }) =>
    Buffer.byteLength(body) > bytes ? refusal : 200;
const entriesOf = (receiver) => receiver.accepted("entries").flatMap((data) => data.audit_logs);

test("a batch is sized as it is sent", async () => {
  const { receiver, add } = await setUp({ format: "ocsf" });
  receiver.answer = takesUpTo(100_000);
  const names = numbered(100).map((name) => name + "渋".repeat(90));
  await add(...names);
  await deliver();
  expect(receiver.requests.length).toBeGreaterThan(1);
  expect(receiver.requests.filter(({ status }) => status !== 200)).toEqual([]);
  expect(entriesOf(receiver).map(({ entity }) => entity.name)).toEqual(names);
});

test("a 413 splits the batch, and later batches keep to the size", async () => {
  const { receiver, add, row } = await setUp();
  receiver.answer = takesUpTo(10_000);
  await add(...numbered(120));
  await deliver();
  expect(receiver.names()).toEqual(numbered(120));
  expect(receiver.requests.filter(({ status }) => status === 413).length).toBeLessThan(7);
  expect(await row()).toMatchObject({ lastError: null, lastShortenedId: null });
});

test("an entry over a batch's size goes whole if the receiver takes it", async () => {
  const { receiver, addLarge } = await setUp();
  await addLarge("Large", 150_000);
  await deliver();
  expect(JSON.stringify(entriesOf(receiver)[0]).length).toBeGreaterThan(150_000);
});

test.each([
  ["json", (entry) => entry.is_truncated],
  ["ocsf", (event) => event.metadata.is_truncated],
])("an entry that is too large goes shortened and marked, in %s", async (format, markOf) => {
  const { receiver, org, add, addLarge, row } = await setUp({ format });
  receiver.answer = takesUpTo(10_000);
  await add("A");
  await addLarge("Large", 50_000);
  await add("B");
  await deliver();
  expect(entriesOf(receiver).map(markOf)).toEqual([undefined, true, undefined]);
  const [, large] = await org.entries({ resource_type: ["contact"] });
  expect((await row()).lastShortenedId).toBe(large.id);
});

test("a receiver that hangs up on a large entry gets it shortened in the end", async () => {
  const { receiver, add, addLarge, retry } = await setUp();
  receiver.answer = takesUpTo(100_000, { hangsUp: true });
  await addLarge("Large", 150_000);
  await add("B");
  for (let tries = 0; tries < 4; tries++) await retry();
  expect(entriesOf(receiver)).toMatchObject([{ is_truncated: true }, { resource_name: "B" }]);
});

test("a receiver that answers 413 to everything loses nothing", async () => {
  const { receiver, add, row, set, retry } = await setUp();
  receiver.answer = () => 413;
  await set({ failures: 20 });
  await add("A", "B");
  await deliver();
  expect((await row()).lastError).toBe("The receiver answered 413.");
  receiver.answer = () => 200;
  await retry();
  expect(receiver.names()).toEqual(["A", "B"]);
  expect(JSON.stringify(entriesOf(receiver))).not.toContain("is_truncated");
});
