import fc from "fast-check";
import { escapeIdentifier } from "pg";
import { describe, expect, test } from "vitest";
import { withActor } from "../../../packages/prisma/src/context";
import { db, runtime } from "../../db/runtime";
import { recordEvents } from "./events/record-events";
import { createHost, entriesOf, newValues } from "./testing/host";
import { PLAIN_FIELDS, PLAIN_TEXTS, SECRET_FIELDS, SECRET_TEXTS } from "./testing/secret-samples";

const { sql, table, attach } = await createHost();

const HIDDEN = "[redacted]";
const TEXTS = [...SECRET_TEXTS, ...PLAIN_TEXTS.map((text) => ({ text, kept: text }))];
const SAMPLES = [
  ...SECRET_FIELDS.map((field) => ({ ...field, kept: HIDDEN })),
  ...PLAIN_FIELDS.map((field) => ({ ...field, kept: field.value })),
  ...TEXTS.map(({ text, kept }, n) => ({ name: `note${n}`, type: "text", value: text, kept })),
];
const byName = (key, prefix = "") =>
  Object.fromEntries(SAMPLES.map((sample) => [prefix + sample.name, sample[key]]));
const COLUMNS = SAMPLES.map(({ name, type }) => `${escapeIdentifier(name)} ${type}`);

const insert = (name, row) =>
  sql(`insert into ${name} select * from jsonb_populate_record(null::${name}, $1)`, [row]);
const latest = async (type) => (await entriesOf(type)).at(-1);
const asService = (work) =>
  withActor({ actor: { type: "system", organizationId: "acme", name: "Billing" } }, work);
const report = (event) =>
  asService(() =>
    recordEvents(
      runtime().pool,
      JSON.stringify({ events: [{ action: "noted", resource_id: "1", ...event }] }),
    ),
  );

describe("the same rule holds", () => {
  test("for columns", async () => {
    const name = await table(`id int primary key, ${COLUMNS}`);
    await insert(name, { id: 1, ...byName("value") });
    expect(newValues(await latest(name))).toEqual(byName("kept"));
  });

  test("for columns that were added since the table was attached", async () => {
    const name = await table("id int primary key");
    await sql(`alter table ${name} ${COLUMNS.map((column) => `add ${column}`)}`);
    await insert(name, { id: 1, ...byName("value") });
    expect(newValues(await latest(name))).toEqual(byName("kept"));
  });

  test("for a text that is alone in its row, as its name or in a list", async () => {
    const name = await table("id int primary key, title text, body text, tags text[]");
    for (const [id, { text }] of TEXTS.entries()) {
      await sql(`insert into ${name} values ($1, $2), ($3, null)`, [id, text, -1 - id]);
      await sql(`update ${name} set tags = $2 where id = $1`, [-1 - id, [text]]);
    }
    const { rows } = await sql(
      `select coalesce(resource_name, changes #>> '{0,new_value,0}') as text from trailbook_audit.entries
       where resource_type = $1 and (resource_name is not null or operation = 'update') order by created_at, id`,
      [name],
    );
    expect(rows.map(({ text }) => text)).toEqual(TEXTS.flatMap(({ kept }) => [kept, kept]));
  });

  test("for JSON keys", async () => {
    const name = await table("id int primary key, doc jsonb");
    await insert(name, { id: 1, doc: byName("value") });
    expect(newValues(await latest(name))).toEqual(byName("kept", "doc."));
  });

  test("for pairs of a name and a value", async () => {
    const name = await table("id int primary key, doc jsonb");
    const pairs = (key) =>
      Object.fromEntries(SAMPLES.map((each, n) => [n, [{ name: each.name, value: each[key] }]]));
    await insert(name, { id: 1, doc: pairs("value") });
    expect(newValues(await latest(name))).toEqual(
      Object.fromEntries(Object.entries(pairs("kept")).map(([n, pair]) => [`doc.${n}`, pair])),
    );
  });

  test("for an event's details", async () => {
    const event = { action: "noted", module: "m", resourceType: "memo", resourceId: "1" };
    await asService(() => db.$recordEvent({ ...event, details: byName("value") }));
    expect((await latest("memo")).metadata.details).toEqual(byName("kept"));
  });

  test.each(["", "settings.mail."])(
    "for reported changes under '%s', and metadata",
    async (prefix) => {
      const changes = SAMPLES.map(({ name, value }) => ({
        field: prefix + name,
        new_value: value,
      }));
      await report({ resource_type: "invoice", changes, metadata: byName("value") });
      const entry = await latest("invoice");
      expect(newValues(entry)).toEqual(byName("kept", prefix));
      expect(entry.metadata.details.metadata).toEqual(byName("kept"));
    },
  );

  test("for what is reported beneath a secret", async () => {
    await report({
      resource_type: "bill",
      changes: [{ field: "credentials.name", new_value: "ada" }],
    });
    expect(newValues(await latest("bill"))).toEqual({ "credentials.name": HIDDEN });
  });

  test("for the name of an event's record", async () => {
    const { text, kept } = SECRET_TEXTS[0];
    await report({ resource_type: "hook", resource_name: text });
    await asService(() =>
      db.$recordEvent({
        action: "noted",
        module: "m",
        resourceType: "hook",
        resourceId: "1",
        resourceName: text,
      }),
    );
    expect((await entriesOf("hook")).map((entry) => entry.resource_name)).toEqual([kept, kept]);
  });
});

test("counts are kept under a name that hides text", async () => {
  const name = await table("id int primary key, doc jsonb");
  await insert(name, { id: 1, doc: { tokens: { input: 10 }, cookies: { ads: false } } });
  expect(newValues(await latest(name))).toEqual({
    "doc.tokens.input": 10,
    "doc.cookies.ads": false,
  });
});

describe("a policy keeps", () => {
  const URL = SECRET_TEXTS[0];

  test("a column, whatever its name and value", async () => {
    const name = await table("id int primary key, token text, title text, doc jsonb, secret text", {
      keep: ["token", "title", "doc"],
    });
    const row = { token: "ETH", title: URL.text };
    await insert(name, { id: 1, ...row, doc: { password: "a" }, secret: "b" });
    const entry = await latest(name);
    expect(newValues(entry)).toEqual({ ...row, "doc.password": "a", secret: HIDDEN });
    expect(entry.resource_name).toBe(URL.text);
  });

  test("a column that was secret, which attaching again does not", async () => {
    const name = await table("id int primary key, plan text", { secret: ["plan"] });
    await attach(name);
    await insert(name, { id: 1, plan: "gold" });
    await attach(name, { keep: ["plan"] });
    await insert(name, { id: 2, plan: "gold" });
    expect((await entriesOf(name)).map(newValues)).toEqual([{ plan: HIDDEN }, { plan: "gold" }]);
  });

  test("a column after it is renamed", async () => {
    const name = await table("id int primary key, token text", { keep: ["token"] });
    await sql(`alter table ${name} rename token to coin_token`);
    await insert(name, { id: 1, coin_token: "ETH" });
    expect(newValues(await latest(name))).toEqual({ coin_token: "ETH" });
  });

  test("a JSON path, and nothing beside it", async () => {
    const name = await table("id int primary key, doc jsonb", {
      keep: ["doc.coin.token", "doc.link"],
    });
    await insert(name, {
      id: 1,
      doc: { coin: { token: "ETH", secret: "a" }, token: "b", link: URL.text, other: URL.text },
    });
    expect(newValues(await latest(name))).toEqual({
      "doc.coin.token": "ETH",
      "doc.coin.secret": HIDDEN,
      "doc.token": HIDDEN,
      "doc.link": URL.text,
      "doc.other": URL.kept,
    });
  });

  test("a JSON path inside an object that is recorded whole", async () => {
    const name = await table("id int primary key, doc jsonb", { keep: ["doc.coin.token"] });
    await insert(name, { id: 1 });
    await sql(`update ${name} set doc = $1`, [{ coin: { token: "ETH", secret: "a" } }]);
    expect(newValues(await latest(name))).toEqual({
      doc: { coin: { token: "ETH", secret: HIDDEN } },
    });
  });

  test("a JSON path beneath a secret name, and nothing beside it", async () => {
    const name = await table("id int primary key, doc jsonb", { keep: ["doc.credentials.user"] });
    await insert(name, { id: 1, doc: { credentials: { user: "ada", phrase: "canary" } } });
    expect(newValues(await latest(name))).toEqual({
      "doc.credentials": { user: "ada", phrase: HIDDEN },
    });
  });

  test("no path inside a secret column, and says so", async () => {
    await expect(
      table("id int primary key, credentials jsonb", { keep: ["credentials.user"] }),
    ).rejects.toThrow("is secret as a whole");
  });
});

describe("a long text", () => {
  test("shows a late change without the secret beside it", async () => {
    const name = await table("id int primary key, body text");
    const body = (days) => `${"a=b ".repeat(50_000)}${SECRET_TEXTS[0].text} for ${days} days`;
    await insert(name, { id: 1, body: body(30) });
    await sql(`update ${name} set body = $1`, [body(90)]);
    expect(newValues(await latest(name)).body).toContain(`${SECRET_TEXTS[0].kept} for 90 days`);
  });

  test("shows no part of a secret that the cut runs through", async () => {
    const name = await table("id int primary key, body text");
    const body = (end) =>
      `${"x ".repeat(490)}-----BEGIN PRIVATE KEY-----\n${"canary".repeat(2000)}${end}\n-----END PRIVATE KEY-----`;
    await insert(name, { id: 1, body: body("A") });
    await sql(`update ${name} set body = $1`, [body("B")]);
    expect(JSON.stringify(await entriesOf(name))).not.toContain("canary");
  });
});

test("the quick test passes over no text that would be changed, alone, joined or in a list", async () => {
  const pieces = TEXTS.flatMap(({ text }) => [text, ...text.split(/(?<=[\s=:&?"@])/)]);
  const piece = fc.oneof(fc.constantFrom(...pieces), fc.constantFrom(..." \n\t\\\"'=:/\u0001é"));
  const texts = fc.sample(
    fc.array(piece, { minLength: 1, maxLength: 4 }).map((parts) => parts.join("")),
    { seed: 13, numRuns: 4000 },
  );
  const { rows } = await sql(
    `select text, trailbook_audit.may_hold_secret(text) and trailbook_audit.may_hold_secret('a ' || text || ' b')
       and trailbook_audit.may_hold_secret(to_json(array[text])::text) as is_noticed
     from unnest($1::text[]) text where trailbook_audit.hide_secrets(text) <> text`,
    [texts],
  );
  expect(rows.length).toBeGreaterThan(500);
  expect(rows.filter((row) => !row.is_noticed)).toEqual([]);
});
