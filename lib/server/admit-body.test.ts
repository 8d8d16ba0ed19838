import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, afterEach, expect, test, vi } from "vitest";
import { freePort } from "../db/free-port";
import { admitBody, LINGER_MS, MAX_HELD_BYTES } from "./admit-body";
import { DEFAULT_BODY_BYTES } from "./body-limit";
import {
  answerToUnfinished,
  CHUNKED,
  chunkOf,
  LAST_CHUNK,
  openRequest,
} from "./testing/raw-request";
import { openWebServer } from "./web-server";

const port = await freePort();
const origin = `http://127.0.0.1:${port}`;
const options = { port, host: "127.0.0.1", trustedProxies: [], isDev: false, bodyLimits: {} };
const starting = await openWebServer(options);

/** Takes its limit from the path, and reads the body in the way that Next does. */
const echo = createServer((request, response) =>
  admitBody(response, { limit: Number(request.url.slice(1)), awaitsContinue: false }, async () =>
    response.end(await new Response(request).text()),
  ),
).listen(0, "127.0.0.1");
await once(echo, "listening");
const echoOrigin = `http://127.0.0.1:${echo.address().port}`;

afterEach(() => void vi.useRealTimers());
afterAll(async () => {
  echo.close();
  echo.closeAllConnections();
  await starting.close();
});

const TOO_LARGE = { status: 413, body: expect.stringMatching(/^\{"error":".*64,000 bytes/) };

test.each([
  ["declared", {}],
  ["chunked", {}],
  ["declared", { Expect: "100-continue" }],
  ["chunked", { Expect: "something-else" }],
  ["chunked", { Connection: "Upgrade", Upgrade: "h2c" }],
])("a server that is starting refuses a large %s body with %o", async (kind, headers) => {
  const request = { origin, method: "POST", target: "/", headers };
  expect(await answerToUnfinished(kind, DEFAULT_BODY_BYTES + 1, request)).toEqual(TOO_LARGE);
});

test("a client that waits is asked for a body within the limit", async () => {
  const request = { origin, method: "POST", target: "/", headers: { Expect: "100-continue" } };
  expect((await answerToUnfinished("declared", DEFAULT_BODY_BYTES, request)).status).toBe(100);
});

test("a client that reads only once it has sent everything gets the answer, and no reset", async () => {
  const body = Buffer.alloc(30_000_000);
  const sent = openRequest(origin, "POST", "/", { "Content-Length": body.length });
  sent.socket.pause();
  expect(await new Promise((resolve) => sent.socket.write(body, resolve))).toBeFalsy();
  sent.socket.resume();
  expect(await sent.answer).toEqual(TOO_LARGE);
  expect(await sent.closed).toBe(false);
});

test("a refused client that never finishes is cut off", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  const { socket, answer, closed } = openRequest(origin, "POST", "/", { "Content-Length": 1e12 });
  expect(await answer).toEqual(TOO_LARGE);
  socket.write("more");
  vi.advanceTimersByTime(LINGER_MS);
  await closed;
  expect(socket.destroyed).toBe(true);
});

test.each([[[]], [["a"]], [["a", "bc", "d", "efghij"]]])(
  "the chunks %j reach the route whole",
  async (chunks) => {
    const { socket, answer } = openRequest(echoOrigin, "POST", "/10", CHUNKED);
    socket.write(chunks.map(chunkOf).join("") + LAST_CHUNK);
    expect(await answer).toEqual({ status: 200, body: chunks.join("") });
  },
);

test("large chunked bodies share one allowance, which a client that leaves gives back", async () => {
  const target = `/${MAX_HELD_BYTES}`;
  async function statusOf(size) {
    const { socket, answer } = openRequest(echoOrigin, "POST", target, CHUNKED);
    socket.write(chunkOf("x".repeat(size)) + LAST_CHUNK);
    return (await answer.finally(() => socket.destroy())).status;
  }
  const hoarder = openRequest(echoOrigin, "POST", target, CHUNKED);
  const unanswered = expect(hoarder.answer).rejects.toThrow(/no answer/);
  const [serverSide] = await once(echo, "connection");
  hoarder.socket.write(chunkOf("x".repeat(MAX_HELD_BYTES)));
  const patience = { timeout: 60_000 };
  await expect.poll(() => serverSide.bytesRead, patience).toBe(hoarder.socket.bytesWritten);
  expect(await statusOf(DEFAULT_BODY_BYTES + 1)).toBe(503);
  expect(await statusOf(DEFAULT_BODY_BYTES)).toBe(200);
  hoarder.socket.destroy();
  await unanswered;
  await expect.poll(() => statusOf(1_000_000), patience).toBe(200);
});
