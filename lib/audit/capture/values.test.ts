import { describe, expect, it } from "vitest";
import { range } from "./testing/helpers";
import { createSampleDatabase } from "./testing/sample-database";

const { db, newOrganization } = await createSampleDatabase();

/** Creates, updates and deletes a project. Returns the update's changes and the whole trail as text. */
async function change(field, before, after) {
  const org = newOrganization();
  await org.act(async () => {
    await db.project.create({ data: { ...org.row("p"), [field]: before } });
    await db.project.updateMany({ data: { [field]: after } });
    await db.project.deleteMany();
  });
  const entries = await org.entries();
  expect(entries).toHaveLength(3);
  return { changes: entries[1].changes, trail: JSON.stringify(entries) };
}

const update = (field, old_value, new_value, omitted?) => ({
  field,
  op: "update",
  old_value,
  new_value,
  omitted,
});
const add = (field, new_value) => ({ field, op: "add", old_value: null, new_value });
const remove = (field, old_value) => ({ field, op: "remove", old_value, new_value: null });
const nest = (depth, leaf) => range(depth).reduce((inner) => ({ a: inner }), leaf);

describe("a JSON column", () => {
  it.each([
    [
      "a changed leaf by its path",
      { monday: { open: 9, close: 17 } },
      { monday: { open: 8, close: 17 } },
      [update("settings.monday.open", 9, 8)],
    ],
    [
      "the leaves of added and removed objects",
      { a: { x: 1 } },
      { b: { y: 2 } },
      [remove("settings.a.x", 1), add("settings.b.y", 2)],
    ],
    [
      "null apart from absence",
      { a: 1 },
      { a: null, b: null },
      [update("settings.a", 1, null), add("settings.b", null)],
    ],
    ["an array whole", { a: [1, 2] }, { a: [2, 1] }, [update("settings.a", [1, 2], [2, 1])]],
    ["a change of type", { a: "1" }, { a: 1 }, [update("settings.a", "1", 1)]],
    [
      "an object that becomes a scalar",
      { a: { b: 1 } },
      { a: 1 },
      [update("settings.a", { b: 1 }, 1)],
    ],
    ["an object that is emptied", { a: { b: 1 } }, { a: {} }, [update("settings.a", { b: 1 }, {})]],
    ["a column that is emptied", { a: 1 }, {}, [remove("settings.a", 1)]],
    ["dots and backslashes in keys escaped", {}, { "a.b\\": 1 }, [add("settings.a\\.b\\\\", 1)]],
  ])("shows %s", async (_, before, after, expected) => {
    expect((await change("settings", before, after)).changes).toEqual(expected);
  });
});

describe("a secret", () => {
  it("that is declared shows as changed, without its value", async () => {
    const { changes, trail } = await change("doorCode", "canary 1", "canary 2");
    expect(changes).toEqual([update("door_code", "[redacted]", "[redacted]", "secret")]);
    expect(trail).not.toContain("canary");
  });

  it("shows when it is cleared", async () => {
    const { changes } = await change("doorCode", "canary", null);
    expect(changes).toEqual([update("door_code", "[redacted]", null, "secret")]);
  });

  it("is known by the name of its column", async () => {
    const org = newOrganization();
    await org.act(() => db.person.create({ data: { ...org.row("a"), passwordHash: "canary" } }));
    const [entry] = await org.entries();
    expect(entry.changes).toContainEqual({
      ...add("password_hash", "[redacted]"),
      omitted: "secret",
    });
  });

  it.each([
    "password",
    "PASSWORD",
    "userPwd",
    "passphrase",
    "refresh_token",
    "clientSecret",
    "Authorization",
    "Proxy-Authorisation",
    "X-API-Key",
    "private_key",
    "Set-Cookie",
  ])("is known by the key %s", async (key) => {
    const { changes, trail } = await change(
      "settings",
      { [key]: "canary 1" },
      { [key]: "canary 2" },
    );
    expect(changes).toEqual([update(`settings.${key}`, "[redacted]", "[redacted]", "secret")]);
    expect(trail).not.toContain("canary");
  });

  it.each([
    ["in an array", (value) => ({ items: [{ Password: value }] })],
    ["in arrays within a column that is an array", (value) => [[{ a: [{ TOKEN: value }] }]]],
    ["that is an object", (value) => ({ credentials: { user: value } })],
    ["below the depth to which leaves are compared", (value) => nest(20, { secret: value })],
    ["below the depth to which values are kept", (value) => nest(60, { secret: value })],
    ["in an oversized array", (value) => [{ secret: value }, "x".repeat(20_000)]],
    ["in a named header", (value) => ({ header: { name: "Authorization", value } })],
    ["in a list of named headers", (value) => [{ Key: "X-Api-Key", Value: value }]],
    ["in a header written in capitals", (value) => [{ NAME: "AUTHORIZATION", VALUE: value }]],
    [
      "in a header with a name and a key",
      (value) => [{ name: "Login", key: "Authorization", value }],
    ],
  ])("%s shows as changed and is nowhere in the trail", async (_, holding) => {
    const { changes, trail } = await change("settings", holding("canary 1"), holding("canary 2"));
    expect(changes).toMatchObject([{ op: "update", omitted: expect.stringMatching(/secret|cut/) }]);
    expect(trail).not.toContain("canary");
  });

  it.each(["max_tokens", "author", "key", "value"])("is not seen in the key %s", async (key) => {
    const { changes } = await change("settings", { [key]: 1 }, { [key]: 2 });
    expect(changes).toEqual([update(`settings.${key}`, 1, 2)]);
  });
});

describe("a bulky field", () => {
  it.each([
    [["a"], ["a", "b"], "[1 item]", "[2 items]"],
    ["abc", "xyz", "[3 characters]", "[3 characters]"],
    [undefined, [], null, "[0 items]"],
  ])("shows a change from %j to %j by size", async (before, after, oldSize, newSize) => {
    const { changes } = await change("document", before, after);
    expect(changes).toEqual([update("document", oldSize, newSize, "bulky")]);
  });
});

describe("a flattened field", () => {
  it("shows only its named member", async () => {
    const { changes, trail } = await change(
      "reply",
      { body: "Hi", raw: "canary" },
      { body: "Bye" },
    );
    expect(changes).toEqual([update("reply", "Hi", "Bye", "flattened")]);
    expect(trail).not.toContain("canary");
  });

  it("still makes an entry when only another member changes", async () => {
    const { changes } = await change("reply", { body: "Hi", raw: 1 }, { body: "Hi", raw: 2 });
    expect(changes).toEqual([update("reply", "Hi", "Hi", "flattened")]);
  });

  it("keeps no secret inside its member", async () => {
    const { changes } = await change("reply", {}, { body: { token: "canary" } });
    expect(changes).toEqual([update("reply", null, { token: "[redacted]" }, "flattened")]);
  });
});

describe("the limits", () => {
  it("keep text of 10,000 characters, and cut longer text to its start", async () => {
    const { changes } = await change("name", "e".repeat(10_000), "é".repeat(10_001));
    const cut = `${"é".repeat(1000)}… [cut: 10001 characters]`;
    expect(changes).toEqual([update("name", "e".repeat(10_000), cut, "cut")]);
  });

  it.each([11_000, 90_000])(
    "show a change after %i characters, with the 200 before it",
    async (length) => {
      const text = (days) => `${"é".repeat(length)}${days} days`;
      const cut = (days) => `… ${"é".repeat(200)}${days} days… [cut: ${length + 7} characters]`;
      const { changes } = await change("name", text(30), text(90));
      expect(changes).toEqual([update("name", cut(30), cut(90), "cut")]);
    },
  );

  it("cut an oversized list to its count", async () => {
    const { changes } = await change("tags", [], range(3000).map(String));
    expect(changes).toEqual([update("tags", [], "[cut: 3000 items]", "cut")]);
  });

  it("compare what lies below 16 levels whole", async () => {
    const { changes } = await change("settings", nest(17, 1), nest(17, 2));
    expect(changes).toEqual([update(`settings${".a".repeat(16)}`, { a: 1 }, { a: 2 })]);
  });

  it("cut a value that is nested more than 32 levels", async () => {
    const { changes } = await change("settings", [nest(31, 1)], [nest(32, 1)]);
    const cut = [nest(31, "[cut: nested too deeply]")];
    expect(changes).toEqual([update("settings", [nest(31, 1)], cut, "cut")]);
  });

  it("list 500 changed leaves, and give only sizes for more", async () => {
    const leaves = (count) => Object.fromEntries(range(count).map((n) => [`k${n}`, n]));
    expect((await change("settings", {}, leaves(500))).changes).toHaveLength(500);
    expect((await change("settings", {}, leaves(501))).changes).toEqual([
      update("settings", "[2 characters]", expect.stringMatching(/^\[\d+ characters]$/), "cut"),
    ]);
  });
});
