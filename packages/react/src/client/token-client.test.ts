import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { tokenClient } from "./token-client";

/** A server that answers with the status that `statusFor` gives the token, and a client of it. */
async function connect(statusFor, getToken) {
  const server = createServer(({ headers }, response) => {
    const status = statusFor(headers.authorization.replace("Bearer ", ""));
    response.writeHead(status, { "Retry-After": "0.01" });
    response.end(JSON.stringify(status === 200 ? { ok: true } : { error: `No: ${status}` }));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  const asked = { count: 0 };
  const url = `http://127.0.0.1:${server.address().port}/`;
  return { asked, client: tokenClient(url, async () => getToken(++asked.count)) };
}

test("many requests with an expired token share one new token", async () => {
  const { client, asked } = await connect((token) => (token === "1" ? 401 : 200), String);
  const answers = await Promise.all(Array.from({ length: 10 }, () => client.get("/x")));
  expect(answers).toEqual(Array(10).fill({ ok: true }));
  expect(asked.count).toBe(2);
});

test("a new token that is refused too ends the request", async () => {
  const { client, asked } = await connect(() => 401, String);
  await expect(client.get("/x")).rejects.toMatchObject({ message: "No: 401", isRefusal: true });
  expect(asked.count).toBe(2);
});

test("a getToken that failed is asked again by the next request", async () => {
  const { client } = await connect(
    () => 200,
    (count) => (count === 1 ? {} : { token: "good" }),
  );
  await expect(client.get("/x")).rejects.toThrow("cannot be reached");
  expect(await client.get("/x")).toEqual({ ok: true });
});

test("a request over the rate limit waits and is sent once more", async () => {
  const statuses = [429, 200, 429, 429];
  const { client } = await connect(() => statuses.shift(), String);
  expect(await client.get("/x")).toEqual({ ok: true });
  await expect(client.get("/x")).rejects.toThrow("No: 429");
});
