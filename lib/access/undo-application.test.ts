import { expect, test } from "vitest";
import { applyConfig } from "../audit/capture/apply-config";
import { readInstallation } from "../audit/capture/propose-config";
import { undo } from "../forms/undo/undo";
import { readEntry } from "./read-entry";
import { createBoardApplication } from "./testing/board-application";
import { boardSteps } from "./testing/board-steps";
import { mayUndoInApplication } from "./undo-application";

const application = await createBoardApplication();
const { owner, writer, operator, home, followMigration } = application;
const steps = boardSteps(application);
const { one, latest, write, addCard, edit, remove, card, exactly, labelsOf } = steps;
const { preview, statuses, takeBack, applyDirectly } = steps;

const VALUES = {
  mood: "calm",
  moods: ["urgent", "calm"],
  tags: ["a,b", 'c"', null],
  due: "2024-03-10 02:30:00.123",
  views: "9223372036854775807",
  price: "12345678901234567890.0123456789",
  data: { a: { "b.c": 1, empty: {} }, list: [1, null], none: null },
  labelId: 1,
};

test("a revert puts back every kind of value, as the operator and in the row's tenant", async () => {
  const id = await addCard(VALUES);
  const before = await exactly(id);
  const entry = await edit(
    id,
    `title = 'New', mood = 'urgent', moods = '{}', tags = null, due = now(), views = 1, price = 2, data = '{"x": {"y": 1}}', "labelId" = 2`,
  );
  await takeBack(entry);
  expect(await exactly(id)).toEqual(before);
  expect((await card(id)).updatedAt.getFullYear()).toBeGreaterThan(2020);
  expect(await latest()).toMatchObject({
    organization_id: "north",
    action: "reverted",
    user_name: "Olga",
    details: { undoes: entry.id },
  });
});

test.each([[`'null'`], ["null"], [`'"text"'`], [`'{}'`]])(
  "JSON that was %s comes back as that",
  async (value) => {
    const id = await addCard();
    await edit(id, `data = ${value}`);
    const before = await exactly(id);
    await takeBack(await edit(id, `data = '{"a": 1}'`));
    expect((await latest()).organization_id).toBe("north");
    expect(await exactly(id)).toEqual(before);
  },
);

test("a JSON member goes back beside secrets, long numbers and later changes", async () => {
  const json = (size, colour) =>
    `'{"size": ${size}, "colour": "${colour}", "apiKey": "hunter2", "n": 12345678901234567891}'`;
  const id = await addCard();
  await edit(id, `data = ${json(1, "red")}`);
  const entry = await edit(id, `data = ${json(2, "red")}`);
  await edit(id, `data = ${json(2, "blue")}`);
  await takeBack(entry);
  expect(
    await one(`select data = ${json(1, "blue")} as same from "Card" where id = ${id}`),
  ).toEqual({ same: true });
});

test("a later change is a conflict, and one after the preview stops the undo", async () => {
  const id = await addCard({ slug: "one" });
  const entry = await edit(id, `slug = 'two', mood = 'calm'`);
  const { fingerprint } = await preview(entry);
  await edit(id, `slug = 'three'`);
  await expect(
    undo([], operator, { entryId: entry.id, fields: ["slug"], fingerprint }),
  ).rejects.toThrow("changed since this preview");
  expect(await statuses(entry)).toEqual({ slug: "conflict", mood: "ready" });
  await takeBack(entry, ["slug"]);
  expect(await card(id)).toMatchObject({ slug: "one", mood: "calm" });
});

test.each([
  ["password", "hunter2", "'other'"],
  ["body", "x".repeat(10_001), "'short'"],
  ["body", "see https://ann:hunter2@example.com", "'short'"],
  ["cover", Buffer.from("picture"), "null"],
  ["data", "[12345678901234567891]", "'[]'"],
])("what the trail does not have of %s is never written (%#)", async (column, value, next) => {
  const id = await addCard({ [column]: value });
  const entry = await edit(id, `${column} = ${next}`);
  expect(await statuses(entry)).toEqual({ [column]: "impossible" });
  await expect(applyDirectly(entry, [column])).rejects.toThrow("Choose fields");
  const deleted = await addCard({ [column]: value });
  await takeBack(await remove(deleted));
  expect((await card(deleted))[column]).toBeNull();
});

test("a deleted row comes back with its id, values and lists", async () => {
  const id = await addCard({ ...VALUES, deletedAt: "2024-01-01" });
  await writer.query(`insert into "_CardToLabel" values (${id}, 1), (${id}, 2)`);
  const before = await exactly(id);
  const entry = await remove(id);
  await takeBack(entry);
  expect(await exactly(id)).toEqual(before);
  expect(await labelsOf(id)).toEqual([1, 2]);
  expect(await latest("operation = 'insert'")).toMatchObject({
    organization_id: "north",
    action: "restored",
    user_name: "Olga",
  });
  await expect(preview(entry)).rejects.toThrow("restored already");
});

test("half of a JSON value is not restored", async () => {
  const id = await addCard({ data: { size: 1, apiKey: "hunter2" } });
  await takeBack(await remove(id));
  expect((await card(id)).data).toBeNull();
});

test("a soft deletion is restored, once", async () => {
  const id = await addCard();
  const entry = await edit(id, `"deletedAt" = now()`);
  await takeBack(entry);
  expect((await card(id)).deletedAt).toBeNull();
  expect((await latest()).action).toBe("restored");
  await expect(preview(entry)).rejects.toThrow("restored since");
});

test("a list's change is taken back, and later ones stay", async () => {
  const id = await addCard();
  await writer.query(`insert into "_CardToLabel" values (${id}, 1)`);
  const entry = await write(`update "_CardToLabel" set "B" = 2 where "A" = ${id}`);
  await writer.query(`insert into "_CardToLabel" values (${id}, 3)`);
  await takeBack(entry);
  expect(await labelsOf(id)).toEqual([1, 3]);
  expect(await latest()).toMatchObject({
    organization_id: "north",
    user_name: "Olga",
    details: { undoes: entry.id },
  });
});

test("a composite key finds one tenant's row", async () => {
  await writer.query(
    String.raw`insert into "Setting" values ('north', 'a:b', 'c\', 'ours'), ('south', 'a:b', 'c\', 'theirs')`,
  );
  await takeBack(await write(`update "Setting" set content = 'new' where "companyId" = 'north'`));
  await takeBack(await write(`delete from "Setting" where "companyId" = 'north'`));
  expect((await writer.query(`select * from "Setting" order by 1`)).rows).toEqual([
    { companyId: "north", area: "a:b", name: "c\\", content: "ours" },
    { companyId: "south", area: "a:b", name: "c\\", content: "theirs" },
  ]);
});

test("a row that has moved is left alone, and so is half of its move", async () => {
  const id = await addCard();
  const earlier = await edit(id, `title = 'New'`);
  await edit(id, `"boardId" = 2`);
  const half = await latest("operation = 'delete'");
  await expect(applyDirectly(earlier, ["title"])).rejects.toThrow("another tenant");
  await expect(applyDirectly(half, [])).rejects.toThrow("moved to another tenant");
  expect(await mayUndoInApplication(operator, await readEntry(operator, half.id))).toBe(false);
});

test("nothing is put under a parent, or linked to a record, that is now another tenant's", async () => {
  await writer.query(
    `insert into "Board" values (3, 'north', 'Sold'); insert into "Label" values (4, 'north', 'sold')`,
  );
  const deletion = await remove(await addCard({ boardId: 3 }));
  const id = await addCard({ boardId: 3, labelId: 4 });
  const update = await edit(id, `"boardId" = 1, "labelId" = null`);
  await writer.query(`insert into "_CardToLabel" values (${id}, 4)`);
  const unlinking = await write(`delete from "_CardToLabel" where "A" = ${id}`);
  await writer.query(
    `update "Board" set "companyId" = 'south' where id = 3; update "Label" set "companyId" = 'south' where id = 4`,
  );
  await expect(applyDirectly(deletion, [])).rejects.toThrow("another tenant");
  expect(await statuses(update)).toEqual({ boardId: "impossible", labelId: "impossible" });
  expect(await statuses(unlinking)).toEqual({ labels: "impossible" });
  await applyDirectly(unlinking, ["labels"]);
  expect(await labelsOf(id)).toEqual([]);
});

test("a secret key, and a required secret, are refused", async () => {
  await writer.query(
    `insert into "Ticket" values ('abc', 'north', 'a'); insert into "Hook" values (1, 'north', 'hunter2')`,
  );
  await expect(preview(await write(`update "Ticket" set note = 'b'`))).rejects.toThrow(
    "key is secret",
  );
  await expect(preview(await write(`delete from "Hook"`))).rejects.toThrow("without its secret");
});

test("a table that does not allow it is refused by the database", async () => {
  const entry = await write(`update "Company" set name = 'Up' where id = 'north'`);
  expect(await mayUndoInApplication(operator, await readEntry(operator, entry.id))).toBe(false);
  await expect(applyDirectly(entry, ["name"])).rejects.toThrow("Undo is off for Company");
});

test("it needs its permission, and another tenant needs an operator", async () => {
  const entry = await edit(await addCard(), `title = 'New'`);
  const reader = { ...operator, permissions: new Set(["audit_logs:read"]) };
  await expect(preview(entry, reader)).rejects.toThrow("application:undo");
  const admin = await home.addUser("Admin", [home.adminRole]);
  await expect(preview(entry, admin)).rejects.toThrow("No entry has this id");
  const superAdmin = { ...admin, organizations: [...admin.organizations, { id: "north" }] };
  await expect(preview(entry, superAdmin)).rejects.toThrow("Only an operator");
});

test("a broken constraint is named, without the other row's values", async () => {
  const entry = await edit(await addCard({ slug: "taken" }), `slug = 'free'`);
  await addCard({ slug: "taken", boardId: 2 });
  await expect(takeBack(entry)).rejects.toThrow(
    /^Nothing was changed.* unique \(Card_slug_key\)\.$/,
  );
});

test("the application's triggers find their tables, also when deferred, and can refuse", async () => {
  const entry = await write(`update "Board" set name = 'Later' where id = 1`);
  await owner.query(`create function guard() returns trigger language plpgsql as
      $$ begin raise exception '% boards are frozen', (select count(*) from "Board" where id = 1); end $$;
    create constraint trigger guard after update on "Board" initially deferred for each row execute function guard()`);
  await expect(takeBack(entry)).rejects.toThrow("refused it: 1 boards are frozen");
});

test("a renamed column is followed, and one that took its name or was converted is left alone", async () => {
  const id = await addCard({ body: "first", views: 100 });
  const entry = await edit(id, `body = 'second', views = 200`);
  await owner.query(`alter table "Card" rename body to story`);
  await expect(preview(entry)).rejects.toThrow("just been altered");
  await followMigration("select");
  await followMigration(
    `alter table "Card" add body text default 'second', alter views type numeric using views / 100`,
  );
  expect(await statuses(entry)).toEqual({ story: "ready", views: "impossible" });
  await takeBack(entry);
  expect(await card(id)).toMatchObject({ story: "first", body: "second", views: "2" });
});

async function declare(table, policy) {
  const { config } = await readInstallation(owner);
  const tables = { ...config.tables, [table]: { ...config.tables[table], ...policy } };
  await applyConfig(owner, { config: { ...config, tables } });
}

test("a digest is not restored as a key that is no longer secret", async () => {
  await writer.query(`insert into "Ticket" values ('def', 'north', 'a')`);
  const entry = await write(`delete from "Ticket" where token = 'def'`);
  await declare("Ticket", { secret: undefined, kept: ["token"] });
  await expect(preview(entry)).rejects.toThrow("key is secret");
});

test("an entry from before a table got another key is refused", async () => {
  await writer.query(`insert into "Setting" values ('north', 'k', 'y', 'z')`);
  const entry = await write(`delete from "Setting" where area = 'k'`);
  await declare("Setting", { key: ["area"] });
  await expect(preview(entry)).rejects.toThrow("another key");
  await declare("Setting", { key: undefined });
});

test("an entry from before a table was out of audit is refused", async () => {
  await writer.query(`insert into "Setting" values ('north', 'x', 'y', 'z')`);
  const entry = await write(`delete from "Setting" where area = 'x'`);
  await declare("Setting", { unaudited: "For a while" });
  await declare("Setting", { unaudited: undefined });
  await expect(preview(entry)).rejects.toThrow("out of audit");
});
