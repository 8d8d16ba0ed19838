import { beforeEach, describe, expect, test } from "vitest";
import { createTestDatabase } from "../db/testing/test-database";
import { as, changed, Tenant } from "../forms/testing/tenant";

await createTestDatabase();
let org, admin, bo, reader, writer;
beforeEach(async () => {
  org = await Tenant.create();
  admin = as(org.admin);
  reader = await org.addRole("reader", ["contacts:read"]);
  writer = await org.addRole("writer", ["contacts:write"]);
  bo = await org.addUser("Bo", [reader]);
});

const seenByBo = (work) => org.during(work, { resource_type: ["user"], resource_id: [bo.userId] });
const empty = (role) => admin.save("roles", role, { permissions: [] });

test.each([
  ["role_assigned", ["reader", "writer"]],
  ["role_removed", []],
  ["roles_updated", ["writer"]],
])("saving a member's roles is one %s entry with both lists", async (action, names) => {
  const roles = names.map((name) => ({ reader, writer })[name]);
  expect(await org.during(() => admin.save("users", bo.userId, { roles }))).toMatchObject([
    { action, resource_id: bo.userId, changes: [changed("roles", ["reader"], names)] },
  ]);
});

describe("a member's history", () => {
  test("shows a change to their role", async () => {
    expect(await seenByBo(() => empty(reader))).toMatchObject([
      { event: "role.updated", changes: [changed("permissions", ["contacts:read"], [])] },
    ]);
  });

  test("shows a change to their team's role", async () => {
    await org.addTeam("Billing", [bo], [writer]);
    expect(await seenByBo(() => empty(writer))).toMatchObject([
      { event: "role.updated", resource_name: "writer" },
    ]);
  });

  test("shows their team losing a role", async () => {
    const team = await org.addTeam("Billing", [bo], [writer]);
    expect(await seenByBo(() => admin.save("teams", team, { roles: [] }))).toMatchObject([
      { event: "team.role_removed", changes: [changed("roles", ["writer"], [])] },
    ]);
  });

  test("shows them joining and leaving a team, from either form", async () => {
    const team = await org.addTeam("Billing");
    const entries = await seenByBo(async () => {
      await admin.save("users", bo.userId, { teams: [team] });
      await admin.save("teams", team, { members: [] });
    });
    expect(entries).toMatchObject([
      { event: "team.member_added", changes: [changed("members", [], ["Bo"])] },
      { event: "team.member_removed", changes: [changed("members", ["Bo"], [])] },
    ]);
  });

  test("shows why their own or their team's role was deleted", async () => {
    await org.addTeam("Billing", [bo], [writer]);
    const entries = await seenByBo(async () => {
      for (const role of [reader, writer])
        await admin.run("roles", role, "delete", { reason: "Retired" });
    });
    expect(entries).toMatchObject([
      {
        event: "user.role_removed",
        reason: "Retired",
        changes: [changed("roles", ["reader"], [])],
      },
      {
        event: "team.role_removed",
        reason: "Retired",
        changes: [changed("roles", ["writer"], [])],
      },
    ]);
  });

  test("shows the loss of a team that was deleted", async () => {
    const team = await org.addTeam("Billing", [bo], [writer]);
    expect(await seenByBo(() => admin.run("teams", team, "delete"))).toMatchObject([
      { event: "team.member_removed", resource_name: "Billing" },
    ]);
  });

  test("holds only what changed while they were in the team", async () => {
    const team = await org.addTeam("Billing", [], [writer]);
    const entries = await seenByBo(async () => {
      await admin.save("roles", writer, { description: "Before" });
      await admin.save("teams", team, { members: [bo.userId] });
      await admin.save("roles", writer, { description: "During" });
      await admin.save("teams", team, { members: [] });
      await admin.save("roles", writer, { description: "After" });
      await admin.save("teams", team, { roles: [] });
    });
    expect(entries).toMatchObject([
      { action: "member_added" },
      { changes: [{ new_value: "During" }] },
      { action: "member_removed" },
    ]);
  });

  test("leaves out a role that they no longer hold", async () => {
    await admin.save("users", bo.userId, { roles: [] });
    expect(await seenByBo(() => empty(reader))).toEqual([]);
  });
});
