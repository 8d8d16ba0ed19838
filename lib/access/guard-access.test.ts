import { beforeEach, describe, expect, test } from "vitest";
import { createTestDatabase } from "../db/testing/test-database";
import { afresh, as, Tenant } from "../forms/testing/tenant";

await createTestDatabase();
let org, admin;
beforeEach(async () => {
  org = await Tenant.create();
  admin = as(org.admin);
});

const HELD = [
  "audit_logs:read",
  "users:write",
  "roles:write",
  "teams:write",
  "api_keys:write",
  "chatbots:write",
];
let guests = 0;
const newEmail = () => `guest${guests++}@acme.example`;

async function addClerk(reach = {}) {
  const role = await org.addRole("clerk", HELD, reach);
  return { role, clerk: await org.addUser("Cy", [role]) };
}

async function expectRefused(work, message) {
  expect(await org.during(() => expect(work()).rejects.toThrow(message))).toEqual([]);
}

/** Every way to hand out `role`, or the permissions in it. */
const ROUTES = {
  "a new role": ({ by, permissions }) => by.create("roles", { name: "new", permissions }),
  "an edited role": ({ by, spare, permissions }) => by.save("roles", spare, { permissions }),
  "a duplicated role": ({ by, role }) => by.run("roles", role, "duplicate"),
  "a user's roles": ({ by, bo, role }) => by.save("users", bo, { roles: [role] }),
  "their own roles": ({ by, self, role }) => by.save("users", self, { roles: [role] }),
  "a new user": ({ by, role }) =>
    by.create("users", { name: "Di", email: newEmail(), roles: [role] }),
  "a user's teams": ({ by, bo, team }) => by.save("users", bo, { teams: [team] }),
  "a team's members": ({ by, self, team }) => by.save("teams", team, { members: [self] }),
  "a team's roles": ({ by, bare, role }) => by.save("teams", bare, { roles: [role] }),
  "a new team": ({ by, role }) => by.create("teams", { name: "New", roles: [role] }),
  "an invitation": ({ by, role }) => by.create("invites", { email: newEmail(), roles: [role] }),
  "an edited invitation": ({ by, invite, role }) => by.save("invites", invite, { roles: [role] }),
};

describe.each(Object.entries(ROUTES))("%s", (_, grant) => {
  async function prepare(permissions) {
    const { clerk } = await addClerk();
    const role = await org.addRole("wanted", permissions);
    return {
      by: as(clerk),
      self: clerk.userId,
      permissions,
      role,
      spare: await org.addRole("spare"),
      bo: (await org.addUser("Bo")).userId,
      team: await org.addTeam("Holders", [], [role]),
      bare: await org.addTeam("Bare"),
      invite: (await admin.create("invites", { email: newEmail() })).id,
    };
  }

  test("cannot grant a permission that is not held", async () => {
    const scene = await prepare(["webhooks:write"]);
    await expectRefused(() => grant(scene), /cannot grant webhooks:write/);
  });

  test("can grant one that is held", async () => {
    const scene = await prepare(["teams:write"]);
    expect(await org.during(() => grant(scene))).not.toEqual([]);
  });
});

describe("the reach of the trail", () => {
  test.each([
    ["every module", { trailModules: ["users"] }, { trailModules: [] }],
    ["another module", { trailModules: ["users"] }, { trailModules: ["users", "contacts"] }],
    ["the organization", { trailReach: "teams" }, { trailReach: "organization" }],
    ["teams", { trailReach: "workspace" }, { trailReach: "teams" }],
  ])("cannot be widened to %s", async (_, reach, edit) => {
    const { clerk, role } = await addClerk(reach);
    await expectRefused(() => as(clerk).save("roles", role, edit), /wider view/);
  });

  test("cannot be moved to another workspace", async () => {
    const [own, other] = await Promise.all(
      ["A", "B"].map((name) => org.add("workspace", { name })),
    );
    const { clerk, role } = await addClerk({ trailReach: "workspace", trailWorkspaceId: own });
    await expectRefused(
      () => as(clerk).save("roles", role, { trailWorkspaceId: other }),
      /wider view/,
    );
  });

  describe("by team", () => {
    let by, self, role, own, other, peer;
    beforeEach(async () => {
      const made = await addClerk({ trailReach: "teams" });
      [role, self] = [made.role, made.clerk.userId];
      peer = await org.addUser("Peer", [role]);
      own = await org.addTeam("Own", [made.clerk]);
      other = await org.addTeam("Other", [peer]);
      by = as(await afresh(made.clerk));
    });
    const hire = (team) =>
      by.create("users", { name: "Di", email: newEmail(), roles: [role], teams: [team] });

    test("cannot be widened by joining a team", () =>
      expectRefused(
        () => by.save("teams", other, { members: [peer.userId, self] }),
        /widen your own/,
      ));

    test("cannot be widened by drawing someone in", () =>
      expectRefused(
        () => by.save("teams", own, { members: [peer.userId, self] }),
        /widen your own/,
      ));

    test("cannot be given over another team to a new user", () =>
      expectRefused(() => hire(other), /wider view/));

    test("cannot be taken over from a holder in another team", () =>
      expectRefused(() => by.run("users", peer.userId, "resetPassword"), /wider view/));

    test("can be given to a team-mate", async () => {
      const { userId } = await org.addUser("Mate");
      await org.add("teamMember", { teamId: own, userId });
      expect(await org.during(() => by.save("users", userId, { roles: [role] }))).toMatchObject([
        { action: "role_assigned" },
      ]);
    });
  });

  test("is not gained by naming oneself a chatbot's editor", async () => {
    const { clerk } = await addClerk({ trailReach: "teams" });
    const { id } = await admin.create("chatbots", { name: "Bot" });
    await expectRefused(
      () => as(clerk).save("chatbots", id, { editors: [clerk.userId] }),
      /Only its owner/,
    );
  });
});

test("a key cannot have a scope that its user lacks", async () => {
  const { clerk } = await addClerk();
  await expectRefused(
    () => as(clerk).create("api-keys", { name: "CI", scopes: ["retention:run"] }),
    /cannot grant retention:run/,
  );
});

describe.each([
  ["resetting the password", (by, id) => by.run("users", id, "resetPassword")],
  ["editing the email", (by, id) => by.save("users", id, { email: newEmail() })],
  ["disabling the account", (by, id) => by.run("users", id, "disable")],
])("%s", (_, manage) => {
  test("of someone who holds more is refused", async () => {
    const { clerk } = await addClerk();
    await expectRefused(() => manage(as(clerk), org.admin.userId), /cannot manage Ada/);
  });

  test("of a super admin is refused to an admin", async () => {
    const { userId } = await org.addUser("Sam");
    await org.add("superAdmin", { userId });
    await expectRefused(() => manage(admin, userId), /super admin rights/);
  });
});

describe("the last admin", () => {
  const REMOVALS = [
    ["lose the role", (by, id) => by.save("users", id, { roles: [] })],
    ["be disabled", (by, id) => by.run("users", id, "disable")],
    ["be deleted", (by, id) => by.run("users", id, "delete")],
  ];

  test.each(REMOVALS)("cannot %s", (_, remove) =>
    expectRefused(() => remove(admin, org.admin.userId), /no admin/),
  );

  test.each(REMOVALS)("cannot %s when two remove each other at once", async (_, remove) => {
    const bo = await org.addUser("Bo", [org.adminRole]);
    const results = await Promise.allSettled([
      remove(admin, bo.userId),
      remove(as(bo), org.admin.userId),
    ]);
    expect(results.flatMap(({ reason }) => reason?.message ?? [])).toEqual([
      expect.stringMatching(/no admin/),
    ]);
  });

  test.each([
    ["leave", (team) => admin.save("teams", team, { members: [] })],
    ["strip", (team) => admin.save("teams", team, { roles: [] })],
    ["delete", (team) => admin.run("teams", team, "delete")],
  ])("cannot %s the team that makes them one", async (_, remove) => {
    const team = await org.addTeam("Admins", [org.admin], [org.adminRole]);
    await admin.save("users", org.admin.userId, { roles: [] });
    await expectRefused(() => remove(team), /no admin/);
  });

  test("cannot edit the admin role", () =>
    expectRefused(() => admin.save("roles", org.adminRole, { permissions: [] }), /always holds/));

  test("cannot delete the admin role", () =>
    expectRefused(
      () => admin.run("roles", org.adminRole, "delete", { reason: "Why not" }),
      /does not apply/,
    ));
});
