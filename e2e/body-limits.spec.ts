import { readdirSync } from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { MAX_BODY_BYTES as MAX_EVENTS_BYTES } from "../lib/audit/capture/events/events-schema";
import { MAX_BYTES as MAX_IMPORT_BYTES } from "../lib/demo/contacts-csv/limits";
import { ACTION_BODY_BYTES, DEFAULT_BODY_BYTES } from "../lib/server/body-limit";
import { PROJECT_ROOT } from "../lib/server/build";
import { answerToUnfinished } from "../lib/server/testing/raw-request";
import { expect, test } from "./support/fixtures";
import { callAction, expectError } from "./support/http";

const METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];
const KINDS = ["declared", "chunked"];
const SIGN_IN = "/api/auth/callback/credentials";
const LARGER = {
  "/api/events": MAX_EVENTS_BYTES,
  "/api/contacts/import": MAX_IMPORT_BYTES,
  "/api/contacts/import/preview": MAX_IMPORT_BYTES,
};

async function allPaths(client) {
  const files = readdirSync(path.join(PROJECT_ROOT, "app"), { recursive: true })
    .map((file) => `/${file.replaceAll(path.sep, "/")}`)
    .filter((file) => /\/(page\.tsx|route\.ts)$/.test(file))
    .map((file) => file.replace(/\/\(.+?\)|\/[^/]+$/g, "") || "/");
  const documented = Object.keys((await (await client.get("/api/openapi.json")).json()).paths);
  const found = [...files, ...documented].map((route) => route.replace(/\[.+?\]|\{.+?\}/g, "any"));
  expect(found).toEqual(expect.arrayContaining(["/login", "/api/auth/any", "/api/events"]));
  return new Set([...found, SIGN_IN, "/metrics", "/icon.svg", "/_next/image", "/no/such/page"]);
}

async function expectLimit(limit, request) {
  const error = `{"error":"The body is larger than ${limit.toLocaleString("en-US")} bytes.`;
  for (const kind of KINDS) {
    const { status, body } = await answerToUnfinished(kind, limit + 1, request);
    expect(
      [status, body.slice(0, error.length)],
      `${request.method} ${request.target}, ${kind}`,
    ).toEqual([413, request.method === "HEAD" ? "" : error]);
  }
}

const asHeader = (cookies) => cookies.map(({ name, value }) => `${name}=${value}`).join("; ");

test("every route and method refuses a large body from someone with no account", async ({
  request,
  baseURL: origin,
}) => {
  const headers = { "Next-Action": "any" };
  for (const target of await allPaths(request)) {
    await Promise.all(
      METHODS.map((method) => expectLimit(DEFAULT_BODY_BYTES, { origin, method, target, headers })),
    );
  }
});

test("signing in raises the limit only for server actions and the routes that ask", async ({
  request,
  baseURL: origin,
  org,
  cookiesOf,
}) => {
  const headers = { Cookie: asHeader(await cookiesOf(org.admin.email)), "Next-Action": "any" };
  for (const target of await allPaths(request)) {
    const isPage = !/^\/(api\/|_next\/|metrics$|icon\.svg$)/.test(target);
    const limit = LARGER[target] ?? (isPage ? ACTION_BODY_BYTES : DEFAULT_BODY_BYTES);
    await expectLimit(limit, { origin, method: "POST", target, headers });
  }
  for (const before of ["/api/events/../..", "/login/%2e%2e", "/", origin]) {
    const target = before + SIGN_IN;
    await expectLimit(DEFAULT_BODY_BYTES, { origin, method: "POST", target, headers });
  }
});

async function post(kind, url, headers, text) {
  const body = kind === "chunked" ? new Blob([text]).stream() : text;
  const response = await fetch(url, { method: "POST", headers, body, duplex: "half" });
  return { status: response.status, body: await response.json() };
}

test("events are taken up to their limit", async ({ baseURL, org, keyOf }) => {
  const events = [{ action: "paid", resource_type: "invoice", resource_id: "7" }];
  const text = JSON.stringify({ events }).padStart(MAX_EVENTS_BYTES);
  const headers = { Authorization: `Bearer ${await keyOf(org.admin.email)}` };
  for (const kind of KINDS) {
    expect(await post(kind, `${baseURL}/api/events`, headers, text)).toEqual({
      status: 201,
      body: { ids: [expect.any(String)] },
    });
  }
});

test("contacts are imported from a file of the greatest size", async ({
  baseURL,
  org,
  cookiesOf,
}) => {
  const url = `${baseURL}/api/contacts/import`;
  const headers = {
    Cookie: asHeader(await cookiesOf(org.admin.email)),
    "Content-Type": "text/csv",
  };
  const file = "name\nAl\n".padEnd(MAX_IMPORT_BYTES, `${" ".repeat(5000)}\n`);
  const preview = await post("chunked", `${url}/preview`, headers, file);
  expect(preview).toMatchObject({ status: 200 });
  const imported = await post(
    "declared",
    `${url}?fingerprint=${preview.body.fingerprint}`,
    headers,
    file,
  );
  expect(imported).toMatchObject({ status: 200, body: { created: 1 } });
});

test("the largest valid form is saved", async ({ org, sessionOf }) => {
  // JSON spends six bytes on this character, the most that it spends on any.
  const steps = Array(200).fill({ type: "message", text: "\u0001".repeat(1000) });
  const values = { name: "Large", steps, editors: Array(10_000).fill(org.admin.id) };
  const client = await sessionOf(org.admin.email);
  expect(await callAction(client, "save", { resource: "chatbots", values })).toMatchObject({
    ok: true,
  });
});

test("a compressed body is not inflated", async ({ api }) => {
  const data = gzipSync(" ".repeat(2 * MAX_EVENTS_BYTES));
  const response = await api.post("/api/events", { data, headers: { "Content-Encoding": "gzip" } });
  await expectError(response, 400, /not UTF-8/);
});
