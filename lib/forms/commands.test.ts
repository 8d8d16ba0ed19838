import { beforeEach, describe, expect, test } from "vitest";
import { createTestDatabase } from "../db/testing/test-database";
import { as, changed, Tenant } from "./testing/tenant";

await createTestDatabase();
let org, admin;
beforeEach(async () => {
  org = await Tenant.create();
  admin = as(org.admin);
});

const addTemplate = (status) => org.add("template", { name: "Welcome", body: "Hello", status });

describe("a template", () => {
  test.each([
    ["submit", "submitted", "draft", "pending", "pending", null],
    ["approve", "approved", "pending", "approved", "approved", "Reads well"],
    ["reject", "rejected", "pending", "rejected", "rejected", "No opt-out"],
    ["publish", "published", "approved", "published", "approved", null],
  ])("records %s as one %s entry", async (command, action, from, to, approval_status, reason) => {
    const id = await addTemplate(from);
    expect(
      await org.during(() => admin.run("templates", id, command, reason ? { reason } : {})),
    ).toMatchObject([{ action, approval_status, reason, changes: [changed("status", from, to)] }]);
  });

  test("cannot be rejected without a reason", async () => {
    await expect(admin.run("templates", await addTemplate("pending"), "reject")).rejects.toThrow(
      "Reason is required.",
    );
  });

  test("cannot be published before it is approved", async () => {
    await expect(admin.run("templates", await addTemplate("pending"), "publish")).rejects.toThrow(
      /does not apply/,
    );
  });

  test("gets one verdict when two arrive at once", async () => {
    const id = await addTemplate("pending");
    const decide = (command) => admin.run("templates", id, command, { reason: "Mine" });
    expect(
      await org.during(() => Promise.allSettled(["approve", "reject"].map(decide))),
    ).toHaveLength(1);
  });

  test("is a draft again once its wording changes", async () => {
    const id = await addTemplate("published");
    const [{ changes }] = await org.during(() => admin.save("templates", id, { body: "Bye" }));
    expect(changes).toContainEqual(
      expect.objectContaining(changed("status", "published", "draft")),
    );
  });
});

describe("a campaign", () => {
  test.each([
    ["start", "started", "draft", "running", null],
    ["pause", "paused", "running", "paused", null],
    ["cancel", "cancelled", "paused", "cancelled", "Wrong code"],
  ])("records %s as one %s entry", async (command, action, from, to, reason) => {
    const templateId = await addTemplate("published");
    const id = await org.add("campaign", { name: "Offer", status: from, templateId });
    expect(
      await org.during(() => admin.run("campaigns", id, command, reason ? { reason } : {})),
    ).toMatchObject([
      { action, reason, approval_status: null, changes: [changed("status", from, to)] },
    ]);
  });

  test("cannot start with an unpublished template", async () => {
    const id = await org.add("campaign", {
      name: "Offer",
      templateId: await addTemplate("approved"),
    });
    await expect(admin.run("campaigns", id, "start")).rejects.toThrow(/published template/);
  });
});

describe("a contact", () => {
  test("names who it is assigned to and taken from", async () => {
    const id = await org.add("contact", { name: "Grace" });
    const entries = await org.during(async () => {
      await admin.run("contacts", id, "assign", { assigneeId: org.admin.userId });
      await admin.run("contacts", id, "unassign");
    });
    expect(entries).toMatchObject([
      { action: "assigned", changes: [{ field: "assignee_id", new_label: "Ada" }] },
      { action: "unassigned", changes: [{ old_label: "Ada", new_value: null }] },
    ]);
  });

  test("can be restored until it is deleted for good", async () => {
    const id = await org.add("contact", { name: "Grace" });
    const entries = await org.during(async () => {
      for (const command of ["delete", "restore", "delete", "purge"])
        await admin.run("contacts", id, command);
    });
    const trashed = {
      action: "deleted",
      changes: [changed("deleted_at", null, expect.any(String))],
    };
    expect(entries).toMatchObject([
      trashed,
      { action: "restored", changes: [changed("deleted_at", expect.any(String), null)] },
      trashed,
      { action: "deleted", operation: "delete" },
    ]);
    await expect(admin.run("contacts", id, "restore")).rejects.toMatchObject({ status: 404 });
  });
});

describe("a duplicate", () => {
  test.each([
    ["templates", { body: "Hello" }],
    ["campaigns", {}],
    ["chatbots", { steps: [{ type: "message", text: "Hello" }] }],
    ["ivr-flows", { greeting: "Hello", menu: [["1", "Sales"]] }],
    ["keyword-rules", { keywords: ["hi"], responseContent: "Hello" }],
    ["roles", { permissions: ["contacts:read"] }],
  ])("in %s is one entry that names its source", async (path, values) => {
    const { id } = await admin.create(path, { name: "A", ...values });
    expect(await org.during(() => admin.run(path, id, "duplicate"))).toMatchObject([
      { action: "duplicated", resource_name: "A (copy)", reason: "Copied from A." },
    ]);
  });

  test("gets a name that no earlier copy has", async () => {
    const id = await org.addRole("A");
    await admin.run("roles", id, "duplicate");
    expect(await org.during(() => admin.run("roles", id, "duplicate"))).toMatchObject([
      { resource_name: "A (copy 2)" },
    ]);
  });

  test("of a published template is a draft", async () => {
    const id = await addTemplate("published");
    const [{ changes }] = await org.during(() => admin.run("templates", id, "duplicate"));
    expect(changes).toContainEqual(expect.objectContaining(changed("status", null, "draft")));
  });
});

test.each([
  ["disable", "disabled", false, "Left", changed("disabled", false, true)],
  ["enable", "enabled", true, null, changed("disabled", true, false)],
  ["resetPassword", "password_reset", false, null, { field: "password_hash", omitted: "secret" }],
  ["revokeSessions", "sessions_revoked", false, null, { field: "sessions_revoked_at" }],
])("a user's %s is one %s entry", async (command, action, disabled, reason, change) => {
  const { userId } = await org.addUser("Bo");
  await org.change("user", userId, { disabled });
  expect(
    await org.during(() => admin.run("users", userId, command, reason ? { reason } : {})),
  ).toMatchObject([{ action, reason, resource_id: userId, changes: [change] }]);
});
