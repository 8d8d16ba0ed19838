import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { startReceiver } from "./testing/receiver";
import { post } from "./post";

const receiver = await startReceiver();
afterAll(receiver.close);

const LOOPBACK = ["127.0.0.0/8", "::1"];
const byName = (scheme) =>
  new URL(receiver.url.replace("http://127.0.0.1", `${scheme}://localhost`));
const sent = (body) => receiver.requests.filter((request) => request.body === body);

test("a host name is looked up, and delivered to when its addresses are allowed", async () => {
  await post({ url: byName("http"), headers: {}, body: "by name" }, LOOPBACK);
  expect(sent("by name")).toHaveLength(1);
});

test("an https address is never answered in plain text", async () => {
  const message = { url: byName("https"), headers: {}, body: "downgraded" };
  await expect(post(message, LOOPBACK)).rejects.toThrow("could not be reached");
  expect(sent("downgraded")).toEqual([]);
});

test("a receiver that switches protocols has failed, and is not waited for", async () => {
  const server = createServer((_, response) =>
    response.writeHead(101, { Connection: "Upgrade", Upgrade: "websocket" }).end(),
  );
  onTestFinished(() => void server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = new URL(`http://127.0.0.1:${server.address().port}`);
  await expect(post({ url, headers: {}, body: "{}" }, LOOPBACK)).rejects.toThrow("The receiver");
});
