import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import Ajv from "ajv";
import { afterAll, expect, test } from "vitest";
import { readConfigFile, writeConfigFile } from "./config-file";
import { readEnvFile } from "./env-file";

const folder = mkdtempSync(path.join(tmpdir(), "trailbook-config-"));
const file = path.join(folder, "trailbook.json");
afterAll(() => rm(folder, { recursive: true }));

const CONFIG = { tenant: "Société", tables: { Société: { name: "nom", secret: ["pin"] } } };
const TEXT = JSON.stringify(CONFIG, null, 2);
const WINDOWS = `\uFEFF${TEXT.replaceAll("\n", "\r\n")}`;

function read(content) {
  writeFileSync(file, content);
  return readConfigFile(file);
}

test.each([
  ["with a byte-order mark and CRLF", WINDOWS],
  ["as UTF-16", Buffer.from(WINDOWS, "utf16le")],
  ["as UTF-16 with no mark", Buffer.from(TEXT, "utf16le")],
  ["as big-endian UTF-16", Buffer.from(WINDOWS, "utf16le").swap16()],
  ["with a comment and a trailing comma", TEXT.replace('"pin"', '"pin", // the door\n')],
])("a file saved %s reads the same", async (_, content) => {
  expect((await read(content)).config).toEqual(CONFIG);
});

test.each([
  [
    "a missing comma",
    TEXT.replace('"nom",', '"nom"'),
    /:6:7: This is not valid JSON: comma expected/,
  ],
  [
    "an unknown key",
    TEXT.replace("secret", "secrets"),
    /:6:7: tables.Société.secrets: Unrecognized key/,
  ],
  ["a wrong type", TEXT.replace('"pin"', "7"), /:7:9: tables.Société.secret.0: .*expected string/],
  ["a repeated key", TEXT.replace('"name"', '"secret"'), /:6:7: "secret" is given twice/],
  ["a legacy code page", Buffer.from(TEXT, "latin1"), /:2: This is not UTF-8/],
  ["nothing in it", "", /:1:1: This is not valid JSON/],
])("a file with %s is refused with the place", (_, content, message) =>
  expect(read(content)).rejects.toThrow(message),
);

test("a new file fits the JSON Schema that is written beside it", async () => {
  await writeConfigFile(file, CONFIG);
  const fits = new Ajv({ strict: false }).compile(
    JSON.parse(readFileSync(path.join(folder, "trailbook.schema.json"), "utf8")),
  );
  expect([fits(JSON.parse(readFileSync(file, "utf8"))), fits({ ...CONFIG, tenants: 1 })]).toEqual([
    true,
    false,
  ]);
});

test("an edit keeps comments and line ends", async () => {
  const earlier = await read(
    TEXT.replace('"name"', '// As on invoices\n      "name"').replaceAll("\n", "\r\n"),
  );
  const tables = {
    Société: { name: "nom", secret: ["pin", "$&"] },
    Order: { tenant: "companyId" },
  };
  await writeConfigFile(file, { ...CONFIG, tables }, earlier);
  const { text, config } = await readConfigFile(file);
  expect(config.tables).toEqual(tables);
  expect(text).toContain("// As on invoices\r\n");
  expect(text).not.toMatch(/[^\r]\n/);
});

test.each([
  ["UTF-8", "utf8"],
  ["UTF-16", "utf16le"],
])("an .env from Windows in %s is read, with its variables expanded", (_, encoding) => {
  const text =
    '\uFEFFDB_NAME=shop\r\n# Local\r\nexport DATABASE_URL="postgresql://app:p$w#d@localhost/${DB_NAME}?schema=public"\r\n';
  writeFileSync(path.join(folder, ".env"), Buffer.from(text, encoding));
  expect(readEnvFile(folder).DATABASE_URL).toBe(
    "postgresql://app:p$w#d@localhost/shop?schema=public",
  );
});
