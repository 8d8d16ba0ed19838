import { beforeEach, describe, expect, test } from "vitest";
import { db, inTransaction } from "../db/runtime";
import { createTestDatabase } from "../db/testing/test-database";
import { as, PASSWORD, startSession, Tenant, viewerOf } from "../forms/testing/tenant";
import { changePassword } from "./change-password";
import { endImpersonations, endLapsedImpersonations } from "./impersonation";
import { signOut } from "./sessions";
import { actAs } from "./viewer";

await createTestDatabase();
let org, sam, session;
beforeEach(async () => {
  org = await Tenant.create();
  sam = await org.addUser("Sam", [org.adminRole]);
  await org.add("superAdmin", { userId: sam.userId });
  session = await startSession(sam);
});

const start = async () => as(await viewerOf(session)).run("users", org.admin.userId, "impersonate");
const lapse = () =>
  db.session.update({ where: { id: session }, data: { impersonatedUntil: new Date(0) } });

test("an admin who is no super admin cannot act as someone", async () => {
  const viewer = await viewerOf(await startSession(org.admin));
  const { userId } = await org.addUser("Bo");
  await expect(as(viewer).run("users", userId, "impersonate")).rejects.toThrow(/does not apply/);
});

test("the start is recorded in the super admin's name", async () => {
  expect(await org.during(start)).toMatchObject([
    { action: "impersonation_started", user_id: sam.userId, resource_id: org.admin.userId },
  ]);
});

describe("an impersonation", () => {
  beforeEach(async () => {
    await start();
  });

  test("puts both names on a change", async () => {
    const ada = as(await viewerOf(session));
    expect(await org.during(() => ada.create("teams", { name: "Night" }))).toMatchObject([
      {
        user_id: org.admin.userId,
        impersonator_id: sam.userId,
        summary: "Sam, acting as Ada, created team Night",
      },
    ]);
  });

  test("carries none of the super admin's rights", async () => {
    await org.change("user", org.admin.userId, { roles: { deleteMany: {} } });
    const { permissions, superAdminOf } = await viewerOf(session);
    expect([...permissions, ...superAdminOf]).toEqual([]);
  });

  test("leaves their other sessions alone", async () => {
    expect(await viewerOf(await startSession(sam))).toMatchObject({ userId: sam.userId });
  });

  test.each([
    ["make a key", (ada) => as(ada).create("api-keys", { name: "CI", scopes: ["events:send"] })],
    ["make a user", (ada) => as(ada).create("users", { name: "Di", email: "di@acme.example" })],
    ["invite", (ada) => as(ada).create("invites", { email: "di@acme.example" })],
    [
      "reset a password",
      async (ada) => as(ada).run("users", (await org.addUser("Bo")).userId, "resetPassword"),
    ],
    [
      "change the password",
      (ada) => changePassword(ada, { current: PASSWORD, password: PASSWORD }),
    ],
  ])("cannot %s, which would outlast it", async (_, attempt) => {
    await expect(attempt(await viewerOf(session))).rejects.toThrow(/while acting as someone else/);
  });

  test.each([
    [
      "it is stopped",
      async () =>
        actAs(await viewerOf(session), () =>
          inTransaction((tx) => endImpersonations(tx, { id: session }, {})),
        ),
    ],
    ["the super admin signs out", () => signOut(session)],
    ["its hour runs out unattended", () => lapse().then(endLapsedImpersonations)],
    ["a request comes after its hour", () => lapse().then(() => viewerOf(session))],
    [
      "the user is disabled",
      () => org.change("user", org.admin.userId, { disabled: true }).then(() => viewerOf(session)),
    ],
  ])("ends with one entry when %s", async (_, end) => {
    expect(await org.during(end, { action: ["impersonation_ended"] })).toMatchObject([
      { user_id: sam.userId, impersonator_id: null, resource_name: "Ada" },
    ]);
    expect((await viewerOf(session))?.actor.impersonator).toBeUndefined();
  });
});
