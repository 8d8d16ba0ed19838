import { beforeEach, describe, expect, test } from "vitest";
import { RESOURCES } from "../../admin/registry";
import { createTestDatabase } from "../../db/testing/test-database";
import { createTenant } from "./testing/tenant";
import { mayUndo } from "./undo";

const { owner } = await createTestDatabase();
let org, contact;
beforeEach(async () => {
  org = await createTenant();
  contact = await org.add("contact", { name: "Grace", company: "Navy" });
});

const edit = (data) => org.change("contact", contact, data);
const stored = () => org.read("contact", contact);
const stepsOf = async (entry) => (await org.preview(entry)).steps;
const impossible = (note) => ({ status: "impossible", note: expect.stringMatching(note) });

test("a preview shows both values and changes nothing", async () => {
  const entry = await edit({ name: "Ada" });
  expect(await stepsOf(entry)).toEqual([
    { field: "name", label: "Name", status: "ready", now: "Ada", restored: "Grace" },
  ]);
  expect(await org.latest(contact)).toEqual(entry);
});

test("every kind of field goes back to what it was", async () => {
  const team = await org.add("team", { name: "Billing" });
  await edit({ lifetimeValue: "12345678901234567.25", tags: ["vip"], teamId: team.id });
  const before = await stored();
  const emptied = { company: null, lifetimeValue: null, tags: [], teamId: null };
  await org.undo(await edit({ ...emptied, status: "churned", subscribed: false, notes: "New" }));
  expect(await stored()).toEqual({ ...before, updatedAt: expect.any(Date) });
});

test("a very small number is put back in a form that passes validation", async () => {
  await edit({ lifetimeValue: "0.00000025" });
  await org.undo(await edit({ lifetimeValue: "1" }));
  expect((await stored()).lifetimeValue.toFixed()).toBe("0.00000025");
});

test("only the chosen fields go back", async () => {
  await org.undo(await edit({ name: "Ada", company: "IBM" }), { fields: ["company"] });
  expect(await stored()).toMatchObject({ name: "Ada", company: "Navy" });
});

test("the undo is a new entry that links to the old one", async () => {
  const entry = await edit({ name: "Ada" });
  await org.undo(entry);
  expect(await org.latest(contact)).toMatchObject({
    action: "reverted",
    user_id: org.admin.userId,
    changes: [{ old_value: "Ada", new_value: "Grace" }],
    metadata: { details: { undoes: entry.id } },
  });
});

test("leaves of JSON go back, leaving later leaves and secret ones be", async () => {
  const headers = { Authorization: "canary", "a.b": "1", Gone: "1" };
  const hook = await org.add("webhook", { name: "Hook", url: "https://example.com", headers });
  const changed = { Authorization: "canary", "a.b": "2", New: "1" };
  const entry = await org.change("webhook", hook, { headers: changed });
  await org.change("webhook", hook, { headers: { ...changed, Later: "1" } });
  await org.undo(entry);
  expect((await org.read("webhook", hook)).headers).toEqual({ ...headers, Later: "1" });
});

test("a list loses what was added and regains what was removed, and keeps later changes", async () => {
  const [a, b, c] = await Promise.all(["A", "B", "C"].map((name) => org.addViewer(name)));
  const team = await org.add("team", {
    name: "Billing",
    members: { create: { userId: a.userId } },
  });
  const entry = await org.change("team", team, {
    members: { deleteMany: {}, create: { userId: b.userId } },
  });
  await org.change("team", team, { members: { create: { userId: c.userId } } });
  await org.undo(entry);
  expect(await org.latest(team)).toMatchObject({
    changes: [{ old_value: ["B", "C"], new_value: ["A", "C"] }],
    metadata: { details: { undoes: entry.id } },
  });
});

describe("a field that has changed since", () => {
  let entry;
  beforeEach(async () => (entry = await edit({ name: "Ada", company: "IBM" })));

  test("is a conflict, and is left alone unless named", async () => {
    await edit({ name: "Later" });
    expect(await stepsOf(entry)).toContainEqual(
      expect.objectContaining({ field: "name", status: "conflict", now: "Later" }),
    );
    await org.undo(entry);
    expect(await stored()).toMatchObject({ name: "Later", company: "Navy" });
  });

  test("is overwritten when named", async () => {
    await edit({ name: "Later" });
    await org.undo(entry, { fields: ["name"] });
    expect((await stored()).name).toBe("Grace");
  });

  test("makes an earlier preview stale", async () => {
    const shown = await org.preview(entry);
    await edit({ name: "Later" });
    await expect(org.undo(entry, { shown })).rejects.toThrow(/changed since this preview/);
    expect(await stored()).toMatchObject({ name: "Later", company: "IBM" });
  });

  test("lets only one of two undos at once through", async () => {
    const shown = await org.preview(entry);
    const results = await Promise.allSettled([1, 2].map(() => org.undo(entry, { shown })));
    expect(results.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
  });
});

describe("what cannot go back says why", () => {
  const rule = (body) => ({ responseContent: { type: "text", body } });

  test("a secret, which is refused even when named", async () => {
    const hook = await org.add("webhook", {
      name: "Hook",
      url: "https://example.com",
      secret: "a",
    });
    const entry = await org.change("webhook", hook, { secret: "b" });
    expect(await stepsOf(entry)).toMatchObject([impossible(/not kept/)]);
    await expect(org.undo(entry, { fields: ["secret"] })).rejects.toThrow(/Choose the fields/);
  });

  test("a text that was cut", async () => {
    await edit({ notes: "x".repeat(10_001) });
    expect(await stepsOf(await edit({ notes: "Short" }))).toMatchObject([impossible(/not kept/)]);
  });

  test("a flattened message that was cut, unlike one that was whole", async () => {
    const row = await org.add("keywordRule", {
      name: "Hi",
      keywords: ["hi"],
      ...rule("x".repeat(10_001)),
    });
    const cut = await org.change("keywordRule", row, rule("Short"));
    await org.undo(await org.change("keywordRule", row, rule("Other")));
    expect(await org.read("keywordRule", row)).toMatchObject(rule("Short"));
    expect(await stepsOf(cut)).toMatchObject([impossible(/not kept/)]);
  });

  test("a reference to a record that is gone", async () => {
    const team = await org.add("team", { name: "Billing" });
    await edit({ teamId: team.id });
    const entry = await edit({ teamId: null });
    await org.remove("team", team);
    expect(await stepsOf(entry)).toMatchObject([impossible(/Billing no longer exists/)]);
  });

  test("a field that only a command changes", async () => {
    const entry = await edit({ assigneeId: org.admin.userId });
    expect(await stepsOf(entry)).toMatchObject([impossible(/cannot be edited/)]);
  });

  test("a change that was undone already", async () => {
    const entry = await edit({ name: "Ada" });
    await org.undo(entry);
    expect(await stepsOf(entry)).toMatchObject([impossible(/already/)]);
  });
});

describe("the rules of an edit hold", () => {
  test.each(["contacts:read", "contacts:write"])("%s alone is not enough", async (permission) => {
    const viewer = await org.addViewer("Bo", ["audit_logs:read", permission]);
    const entry = await edit({ name: "Ada" });
    expect([mayUndo(RESOURCES, org.admin, entry), mayUndo(RESOURCES, viewer, entry)]).toEqual([
      true,
      false,
    ]);
    const shown = await org.preview(entry);
    await expect(org.undo(entry, { viewer, shown })).rejects.toMatchObject({ status: 403 });
  });

  test("another tenant's entry is a 404", async () => {
    const { admin } = await createTenant();
    await expect(org.preview(await edit({ name: "Ada" }), admin)).rejects.toMatchObject({
      status: 404,
    });
  });

  test("a creation is not undone", async () => {
    await expect(org.preview(await org.latest(contact))).rejects.toThrow(
      /Only an update or a deletion/,
    );
  });

  test("an old value that the form would refuse is refused", async () => {
    await edit({ email: "not an address" });
    await expect(org.undo(await edit({ email: "a@example.com" }))).rejects.toThrow(
      /Enter an address/,
    );
  });

  test("a locked record stays as it is", async () => {
    const entry = await edit({ name: "Ada" });
    await edit({ deletedAt: new Date() });
    await expect(org.preview(entry)).rejects.toThrow(/Restore it to edit it/);
  });

  test("a permission goes back only by someone who holds it", async () => {
    const viewer = await org.addViewer("Bo", ["audit_logs:read", "roles:read", "roles:write"]);
    const role = await org.add("role", { name: "Sales", permissions: ["contacts:read"] });
    const entry = await org.change("role", role, { permissions: [] });
    await expect(org.undo(entry, { viewer })).rejects.toThrow(/cannot grant contacts:read/);
    await org.undo(entry);
    expect((await org.read("role", role)).permissions).toEqual(["contacts:read"]);
  });

  test("the last admin keeps the role", async () => {
    await expect(org.undo(await org.latest({ id: org.admin.userId }))).rejects.toThrow(/no admin/);
  });
});

test.each([
  ["update", (team) => org.change("team", team, { name: "Sales" })],
  ["deletion", (team) => org.remove("team", team)],
])(
  "the %s of a row in an application's own table `team` is not undone in our team of that id",
  async (_, write) => {
    const team = await org.add("team", { name: "Billing" });
    const ours = await write(team);
    const theirs = { ...ours, id: crypto.randomUUID(), module: "database" };
    await owner.query(
      `insert into trailbook_audit.entries
     select (jsonb_populate_record(entries, $2)).* from trailbook_audit.entries where id = $1`,
      [ours.id, { id: theirs.id, module: theirs.module }],
    );
    const before = await org.read("team", team);

    expect([ours, theirs].map((entry) => mayUndo(RESOURCES, org.admin, entry))).toEqual([
      true,
      false,
    ]);
    await expect(org.preview(theirs)).rejects.toThrow("Undo is off");
    await expect(org.undo(theirs, { shown: await org.preview(ours) })).rejects.toThrow(
      "Undo is off",
    );
    expect(await org.read("team", team)).toEqual(before);
  },
);
