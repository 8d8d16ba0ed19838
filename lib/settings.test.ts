import path from "node:path";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { OperatorError } from "./operator-error";
import { readSettings } from "./settings";

beforeEach(() => {
  for (const name of Object.keys(process.env)) {
    if (/^(PORT$|DATABASE_URL$|TRAILBOOK_)/.test(name)) vi.stubEnv(name, undefined);
  }
});
afterEach(() => vi.unstubAllEnvs());

test("the defaults are loopback, port 3000 and no trusted proxy", () => {
  expect(readSettings()).toMatchObject({
    PORT: 3000,
    TRAILBOOK_HOST: "127.0.0.1",
    TRAILBOOK_DATA_DIR: path.resolve(".trailbook"),
    TRAILBOOK_TRUSTED_PROXIES: [],
  });
});

test.each([
  ["the environment is read", "4000", undefined, 4000],
  ["a flag beats the environment", "4000", "5000", 5000],
  ["an empty value is unset", "", undefined, 3000],
])("%s", (_, environment, flag, expected) => {
  vi.stubEnv("PORT", environment);
  expect(readSettings({ PORT: flag }).PORT).toBe(expected);
});

test("trusted proxies are split at commas and spaces", () => {
  const settings = readSettings({ TRAILBOOK_TRUSTED_PROXIES: " 10.0.0.0/8, ::1 fd00::/8," });
  expect(settings.TRAILBOOK_TRUSTED_PROXIES).toEqual(["10.0.0.0/8", "::1", "fd00::/8"]);
});

test.each([
  ["PORT", "http"],
  ["PORT", "0"],
  ["PORT", "65536"],
  ["PORT", "80.5"],
  ["DATABASE_URL", "mysql://db.example/app"],
  ["DATABASE_URL", "postgresql://db.example:port/app"],
  ["TRAILBOOK_APP_DATABASE_URL", "db.example"],
  ["TRAILBOOK_REPLICA_DATABASE_URL", "db.example"],
  ["TRAILBOOK_POOL_SIZE", "1"],
  ["TRAILBOOK_STATEMENT_TIMEOUT", "0"],
  ["TRAILBOOK_STATEMENT_TIMEOUT", "30s"],
  ["TRAILBOOK_LOG_LEVEL", "loud"],
  ["TRAILBOOK_METRICS_TOKEN", "short"],
  ["TRAILBOOK_SECRET", "short"],
  ["TRAILBOOK_TRUSTED_PROXIES", "true"],
  ["TRAILBOOK_TRUSTED_PROXIES", "1"],
  ["TRAILBOOK_TRUSTED_PROXIES", "10.0.1"],
  ["TRAILBOOK_TRUSTED_PROXIES", "010.0.0.1"],
  ["TRAILBOOK_TRUSTED_PROXIES", "10/8"],
  ["TRAILBOOK_TRUSTED_PROXIES", "::1, 10.0.0.0/33"],
])("%s=%s gets a one-line message that names it", (name, value) => {
  const read = () => readSettings({ [name]: value });
  expect(read).toThrow(OperatorError);
  expect(read).toThrow(new RegExp(`^${name} (must|holds) .+\\.$`));
});

test.each(["DATABASE_URL", "TRAILBOOK_SECRET"])(
  "a bad %s is not repeated in the message",
  (name) => {
    expect(() => readSettings({ [name]: "mysql://u:canary@h" })).toThrow(/^(?!.*canary)/);
  },
);
