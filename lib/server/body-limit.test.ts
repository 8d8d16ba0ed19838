import { expect, test } from "vitest";
import { ACTION_BODY_BYTES, bodyLimitOf, DEFAULT_BODY_BYTES } from "./body-limit";

const LARGE = 9_000_000;
const SESSION = { cookie: "theme=dark; next-auth.session-token=abc" };
const ACTION = { ...SESSION, "next-action": "1" };
const limitOf = (url, headers, method = "POST") =>
  bodyLimitOf({ method, url, headers }, { "/api/events": LARGE });

test.each([
  SESSION,
  { cookie: "__Secure-next-auth.session-token=abc" },
  { authorization: "bearer abc" },
  { "x-api-key": "abc" },
  { auth: "abc" },
])("a route's own limit holds for a POST with %o", (headers) => {
  expect(limitOf("/api/events", headers)).toBe(LARGE);
  expect(limitOf("/api/events?a=/../b", headers)).toBe(LARGE);
  expect(limitOf("/api/events", headers, "PUT")).toBe(DEFAULT_BODY_BYTES);
});

test.each([{}, { cookie: "next-auth.csrf-token=abc" }, { authorization: "Basic abc" }])(
  "someone with only %o gets the default",
  (headers) => {
    expect(limitOf("/api/events", headers)).toBe(DEFAULT_BODY_BYTES);
    expect(limitOf("/users", { ...headers, "next-action": "1" })).toBe(DEFAULT_BODY_BYTES);
  },
);

test.each(["/", "/users", "/api-keys/new", "/users/a%20b?tab=activity"])(
  "%s takes more only as a server action",
  (url) => {
    expect(limitOf(url, ACTION)).toBe(ACTION_BODY_BYTES);
    expect(limitOf(url, SESSION)).toBe(DEFAULT_BODY_BYTES);
  },
);

test.each([
  "/api/auth/callback/credentials",
  "/api/auth/callback/credentials?/api/events",
  "/api/events/../auth/callback/credentials",
  "/api/events/",
  "/api/events#",
  "/api/%65vents",
  "/users/../api/auth/session",
  "/users/%2E%2e/api/auth/session",
  "/users/..\\api/auth/session",
  "/./api/auth/session",
  "/%61pi/auth/session",
  "/api%2Fauth/session",
  "/API/auth/session",
  "//api/auth/session",
  "/_next/data/build/api/auth/session.json",
  "/metrics",
  "http://localhost/api/events",
  "http://localhost/api/auth/session",
  "constructor",
  "*",
])("%s cannot borrow a larger limit", (url) => {
  expect(limitOf(url, ACTION)).toBe(DEFAULT_BODY_BYTES);
});
