import { expect, it } from "vitest";
import { requestDetails } from "./request-details";

const forwarded = (value) => ({ "x-forwarded-for": value, "user-agent": "Firefox" });

it.each([
  ["Headers", new Headers(forwarded("198.51.100.1")), undefined],
  ["a Request", new Request("http://localhost", { headers: forwarded("198.51.100.1") }), undefined],
  [
    "an IncomingMessage",
    { headers: forwarded("198.51.100.1"), socket: { remoteAddress: "::ffff:192.0.2.1" } },
    "192.0.2.1",
  ],
])("believes the forwarded address of %s only when told to", (_, source, ip) => {
  expect(requestDetails(source)).toMatchObject({ ip, userAgent: "Firefox" });
  expect(requestDetails(source, { trustedProxies: 1 }).ip).toBe("198.51.100.1");
});

it.each([
  ["203.0.113.9, 192.0.2.1", 1, "192.0.2.1"],
  ["203.0.113.9, 192.0.2.1, 10.0.0.1", 2, "192.0.2.1"],
  ["192.0.2.1", 2, undefined],
  ["192.0.2.1:4711", 1, "192.0.2.1"],
  ["[2001:DB8:0:0:0:0:0:1]:443", 1, "2001:db8::1"],
  ["fe80::1%eth0", 1, "fe80::1"],
  ["unknown", 1, undefined],
])("reads %s behind %i proxies", (value, trustedProxies, ip) => {
  expect(requestDetails(new Headers(forwarded(value)), { trustedProxies }).ip).toBe(ip);
});

it("gives each request one id", () => {
  const [one, other] = [new Headers(), new Headers()];
  expect(requestDetails(one).id).toBe(requestDetails(one).id);
  expect(requestDetails(one).id).not.toBe(requestDetails(other).id);
});

it.each([true, -1, 1.5])("refuses %s as a number of proxies", (trustedProxies) => {
  expect(() => requestDetails(new Headers(), { trustedProxies })).toThrow("number of proxies");
});
