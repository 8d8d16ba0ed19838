import { IncomingMessage, ServerResponse } from "node:http";
import { expect, test } from "vitest";
import { readSettings } from "../settings";
import { prepareRequest } from "./prepare-request";

const HOST = "https://app.example.com";

function headersOf(url, origin, embedOrigins = [HOST]) {
  const request = new IncomingMessage({ remoteAddress: "127.0.0.1" });
  Object.assign(request, { url, method: "GET", headers: { origin } });
  const response = new ServerResponse(request);
  prepareRequest(request, response, { trustedProxies: [], isDev: false, embedOrigins });
  return response.getHeaders();
}

test.each([
  ["/api/audit-logs?q=a", HOST, HOST],
  ["/api/audit-logs/export", HOST, HOST],
  ["/api/audit-logs", `${HOST}.example.org`, undefined],
  ["/api/audit-logs", "null", undefined],
  ["/api/audit-logs/cleanup", HOST, undefined],
  ["/api/audit-logs/../tenants", HOST, undefined],
  ["/api/viewer-tokens", HOST, undefined],
])("%s from %s is allowed to %s, and never with cookies", (url, origin, allowed) => {
  const headers = headersOf(url, origin);
  expect(headers["access-control-allow-origin"]).toBe(allowed);
  expect(headers).not.toHaveProperty("access-control-allow-credentials");
});

test.each([
  ["/embed", [HOST], HOST, undefined],
  ["/embed", [], "'none'", "DENY"],
  ["/embed/../login", [HOST], "'none'", "DENY"],
  ["/settings/audit-logs", [HOST], "'none'", "DENY"],
])("%s with the origins %j may be framed by %s", (url, origins, framers, older) => {
  const headers = headersOf(url, undefined, origins);
  expect(headers["content-security-policy"].split("frame-ancestors ")[1]).toBe(framers);
  expect(headers["x-frame-options"]).toBe(older);
});

test("origins are spelled as browsers send them, and anything else is refused", () => {
  const read = (list) => readSettings({ TRAILBOOK_EMBED_ORIGINS: list }).TRAILBOOK_EMBED_ORIGINS;
  expect(read("https://App.example.com:443/, http://localhost:3000")).toEqual([
    HOST,
    "http://localhost:3000",
  ]);
  for (const wrong of ["*", "app.example.com", `${HOST}/settings`, "https://*.example.com"])
    expect(() => read(wrong)).toThrow("not an origin");
});
