import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { afterAll, expect, test, vi } from "vitest";
import { log } from "../log/log";
import { OperatorError } from "../operator-error";
import { findPlace } from "./place";
import { openPlaceFile } from "./place-file";
import { tinyMmdb } from "./testing/tiny-mmdb";

const folder = await mkdtemp(path.join(tmpdir(), "trailbook-place-"));
afterAll(() => rm(folder, { recursive: true }));

async function openBytes(bytes) {
  const file = path.join(folder, "places.mmdb");
  await writeFile(file, bytes);
  return openPlaceFile(file);
}

const MUNICH = tinyMmdb([198, 51, 100], {
  country: { iso_code: "DE" },
  subdivisions: [{ names: { en: "Bavaria" } }],
  city: { names: { en: "München" } },
});
const lookUpPlace = await openBytes(MUNICH);
const proxied = { ip: "198.51.100.7", isProxied: true };
const raw = (text) => Buffer.from(text).toString("latin1");

test.each([
  [
    "Cloudflare",
    { "cf-ipcountry": "BR", "cf-region": raw("Pará"), "cf-ipcity": raw("Belém") },
    "Pará",
  ],
  [
    "Vercel",
    {
      "x-vercel-ip-country": "BR",
      "x-vercel-ip-country-region": "PA",
      "x-vercel-ip-city": "Bel%C3%A9m",
    },
    "PA",
  ],
  [
    "CloudFront",
    {
      "cloudfront-viewer-country": "BR",
      "cloudfront-viewer-country-region-name": "Par%C3%A1",
      "cloudfront-viewer-city": "Bel%C3%A9m",
    },
    "Pará",
  ],
])("%s's headers are decoded", (_, headers, region) => {
  expect(findPlace(proxied, headers, {})).toEqual({ country: "BR", region, city: "Belém" });
});

test.each(["XX", "T1", "Brazil"])("the country %s gives no place", (country) => {
  expect(findPlace(proxied, { "cf-ipcountry": country, "cf-ipcity": "Rio" }, {})).toEqual({});
});

test.each(["%00", "%E9", "x".repeat(101)])("the unusable city %.9s is left out", (city) => {
  const headers = { "cf-ipcountry": "BR", "cf-ipcity": city };
  expect(findPlace(proxied, headers, {})).toEqual({ country: "BR" });
});

test.each([
  [undefined, {}],
  ["vercel", { country: "NO" }],
  ["none", {}],
])("two proxies' headers, with %s chosen, give %j", (placeHeaders, place) => {
  const headers = { "cf-ipcountry": "BR", "x-vercel-ip-country": "NO" };
  expect(findPlace(proxied, headers, { placeHeaders })).toEqual(place);
});

test("the file comes before the headers", () => {
  expect(findPlace(proxied, { "cf-ipcountry": "BR" }, { lookUpPlace })).toEqual({
    country: "DE",
    region: "Bavaria",
    city: "München",
  });
});

test("the headers answer for an address that the file lacks", () => {
  const client = { ip: "203.0.113.5", isProxied: true };
  expect(findPlace(client, { "cf-ipcountry": "BR" }, { lookUpPlace })).toEqual({ country: "BR" });
});

test("an IPv4 file does not answer for an IPv6 address with the same first bits", () => {
  expect(lookUpPlace("c633:6407::1")).toBeUndefined();
});

test("a missing file is the operator's to mend", async () => {
  const error = await openPlaceFile(path.join(folder, "absent.mmdb")).catch((error) => error);
  expect(error).toBeInstanceOf(OperatorError);
  expect(error.message).toMatch(/^TRAILBOOK_GEOIP_FILE .* cannot be read \(ENOENT\).*$/);
});

test.each([
  ["an empty", Buffer.alloc(0)],
  ["a text", Buffer.from("network,country\n")],
  ["a cut-off", MUNICH.subarray(0, 170)],
])("%s file is refused", async (_, bytes) => {
  await expect(openBytes(bytes)).rejects.toThrow("is not a MaxMind database");
});

test("a damaged record gives no place, and is reported once", async () => {
  const report = vi.spyOn(log, "error").mockImplementation(() => {});
  const lookUp = await openBytes(Buffer.from(MUNICH).fill(0, 160, 170));
  expect([lookUp(proxied.ip), lookUp(proxied.ip)]).toEqual([undefined, undefined]);
  expect(report).toHaveBeenCalledOnce();
});
