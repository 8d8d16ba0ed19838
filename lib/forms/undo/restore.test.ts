import { beforeEach, describe, expect, test } from "vitest";
import { actAs } from "../../access/viewer";
import { createTestDatabase } from "../../db/testing/test-database";
import { commandsOf } from "../commands";
import { contacts } from "../../demo/resources/contacts";
import { runCommand } from "../write-records";
import { createTenant } from "./testing/tenant";

await createTestDatabase();
let org;
beforeEach(async () => (org = await createTenant()));

const stepOf = async (entry, name) =>
  (await org.preview(entry)).steps.find(({ field }) => field === name);

describe("a deleted row", () => {
  test("returns under its id, with its fields", async () => {
    const data = { name: "Grace", tags: ["vip"], lifetimeValue: "12.5", subscribed: false };
    const contact = await org.add("contact", data);
    await org.undo(await org.remove("contact", contact));
    const times = { createdAt: expect.any(Date), updatedAt: expect.any(Date) };
    expect(await org.read("contact", contact)).toEqual({ ...contact, ...times });
  });

  test("returns in an entry that links to its deletion", async () => {
    const team = await org.add("team", { name: "Billing" });
    const entry = await org.remove("team", team);
    await org.undo(entry);
    expect(await org.latest(team)).toMatchObject({
      action: "restored",
      metadata: { details: { undoes: entry.id } },
    });
  });

  test("returns with its roles and the members who still exist", async () => {
    const [kept, gone] = [await org.addViewer("Kept"), await org.addViewer("Gone")];
    const team = await org.add("team", {
      name: "Billing",
      members: { create: [{ userId: kept.userId }, { userId: gone.userId }] },
      roles: { create: { roleId: kept.roleId } },
    });
    const entry = await org.remove("team", team);
    await org.remove("user", { id: gone.userId });
    expect((await stepOf(entry, "members")).note).toBe("Gone no longer exists.");
    await org.undo(entry);
    expect(await org.read("team", team, { members: true, roles: true })).toMatchObject({
      members: [{ userId: kept.userId }],
      roles: [{ roleId: kept.roleId }],
    });
  });

  test("returns without its secret, and says so first", async () => {
    const data = { name: "Hook", url: "https://example.com", secret: "a", headers: { A: "1" } };
    const hook = await org.add("webhook", data);
    const entry = await org.remove("webhook", hook);
    expect(await stepOf(entry, "secret")).toMatchObject({
      status: "impossible",
      note: "Its value was not kept.",
    });
    await org.undo(entry);
    expect(await org.read("webhook", hook)).toMatchObject({ ...data, secret: null });
  });

  test("does not return approved", async () => {
    const template = await org.add("template", { name: "Hi", body: "Hello", status: "approved" });
    await org.undo(await org.remove("template", template));
    expect(await org.read("template", template)).toMatchObject({ body: "Hello", status: "draft" });
  });

  test("returns only once", async () => {
    const entry = await org.remove("team", await org.add("team", { name: "Billing" }));
    await org.undo(entry);
    await expect(org.preview(entry)).rejects.toThrow(/restored already/);
  });

  test("is refused when its name has been taken", async () => {
    const entry = await org.remove("team", await org.add("team", { name: "Billing" }));
    await org.add("team", { name: "Billing" });
    await expect(org.undo(entry)).rejects.toThrow("Another team has this name.");
  });

  test("is refused when it would grant what the viewer does not hold", async () => {
    const viewer = await org.addViewer("Bo", ["audit_logs:read", "teams:read", "teams:write"]);
    const team = await org.add("team", {
      name: "Admins",
      roles: { create: { roleId: org.admin.roleId } },
    });
    await expect(org.undo(await org.remove("team", team), { viewer })).rejects.toThrow(
      /cannot grant/,
    );
    expect(await org.read("team", team)).toBeNull();
  });

  test("must be restored before its updates are reverted", async () => {
    const team = await org.add("team", { name: "Billing" });
    const entry = await org.change("team", team, { name: "Sales" });
    await org.remove("team", team);
    await expect(org.preview(entry)).rejects.toThrow(/Restore it from its deletion first/);
  });
});

describe("a record in the trash", () => {
  let contact, entry;
  beforeEach(async () => {
    contact = await org.add("contact", { name: "Grace" });
    const command = commandsOf(contacts).get("delete");
    await actAs(org.admin, () => runCommand(org.admin, contacts, contact.id, command, {}));
    entry = await org.latest(contact);
  });

  test("is taken out, in an entry that links to its deletion", async () => {
    await org.undo(entry);
    expect((await org.read("contact", contact)).deletedAt).toBeNull();
    expect(await org.latest(contact)).toMatchObject({
      action: "restored",
      metadata: { details: { undoes: entry.id } },
    });
  });

  test("needs the permission of the Restore button", async () => {
    const viewer = await org.addViewer("Bo", [
      "audit_logs:read",
      "contacts:read",
      "contacts:write",
    ]);
    await expect(org.undo(entry, { viewer })).rejects.toThrow(/contacts:delete/);
  });

  test("returns to the list after it was deleted for good", async () => {
    await org.undo(await org.remove("contact", contact));
    expect(await org.read("contact", contact)).toMatchObject({ name: "Grace", deletedAt: null });
  });
});
