import { randomUUID } from "node:crypto";
import { beforeEach, describe, expect, test } from "vitest";
import { Sealer } from "../../audit/integrity/sealer";
import { erase } from "../../audit/retention/erase";
import { db, runtime } from "../../db/runtime";
import { createTestDatabase } from "../../db/testing/test-database";
import { whileBlocked } from "../../db/testing/while-blocked";
import { as, startSession, Tenant, viewerOf } from "../../forms/testing/tenant";
import { addOperator } from "../testing/operator";
import { admit } from "./admit";

const { owner } = await createTestDatabase();
runtime().options.oidc = { issuer: "https://id.example", clientId: "id", clientSecret: "secret" };

const identityOf = (email) => ({
  issuer: "https://id.example",
  subject: randomUUID(),
  email,
  isEmailVerified: true,
});
const enter = async (identity, token) => viewerOf(await admit(identity, {}, token));
const refused = (code, identity, token) =>
  expect(admit(identity, {}, token)).rejects.toMatchObject({ code });
const failure = (resource_id, cause) => ({
  action: "login_failed",
  resource_id,
  user_id: null,
  metadata: { details: { method: "sso", cause: expect.stringMatching(cause) } },
});

let org, bo, identity;
beforeEach(async () => {
  org = await Tenant.create();
  bo = await org.addUser("Bo");
  identity = identityOf(bo.actor.email);
});

describe("a user", () => {
  test("is linked at the first sign-in only, and each sign-in is an entry", async () => {
    const login = { user_id: bo.userId, summary: "Bo signed in with single sign-on" };
    expect(await org.during(() => enter(identity))).toMatchObject([
      { user_id: bo.userId, summary: "Bo linked their account to single sign-on" },
      login,
    ]);
    expect(await org.during(() => enter(identity))).toMatchObject([login]);
  });

  test("can sign in for the first time in two tabs at once", async () => {
    expect(await Promise.all([enter(identity), enter(identity)])).toMatchObject([
      { userId: bo.userId },
      { userId: bo.userId },
    ]);
  });

  test("is not linked by an unverified email", async () => {
    const attempt = () => refused("unverified", { ...identity, isEmailVerified: false });
    expect(await org.during(attempt)).toMatchObject([failure(bo.userId, /not verified/)]);
  });

  test("is not linked while disabled", async () => {
    await as(org.admin).run("users", bo.userId, "disable");
    expect(await org.during(() => refused("disabled", identity))).toMatchObject([
      failure(bo.userId, /disabled/),
    ]);
  });

  test("is not linked by an email that an admin replaces meanwhile", async () => {
    const before = `update trailbook.users set email = 'new-' || email where id = '${bo.userId}'`;
    await whileBlocked(owner, { before }, () => refused("changed", identity));
  });

  test("has at most twenty refusals recorded in an hour", async () => {
    const attempt = () => refused("unverified", { ...identity, isEmailVerified: false });
    const flood = () => Promise.all(Array.from({ length: 22 }, attempt));
    expect(await org.during(flood)).toHaveLength(20);
  });
});

test.each([
  ["unknown", { email: "stranger@acme.example" }],
  ["unverified", { email: "stranger@acme.example", isEmailVerified: false }],
  ["no_email", { email: undefined }],
])("a stranger is refused as %s", (code, claims) => refused(code, { ...identity, ...claims }));

describe("a linked user", () => {
  beforeEach(async () => {
    await enter(identity);
  });

  test("stays themselves whatever email the provider now gives", async () => {
    for (const email of [org.admin.actor.email, undefined]) {
      expect(await enter({ ...identity, email, isEmailVerified: false })).toMatchObject({
        actor: { id: bo.userId, email: bo.actor.email },
      });
    }
  });

  test.each([{ subject: "another" }, { issuer: "https://other.example" }])(
    "is not taken over by email with %j",
    async (other) => {
      const attempt = () => refused("linked_to_another", { ...identity, ...other });
      expect(await org.during(attempt)).toMatchObject([failure(bo.userId, /another identity/)]);
    },
  );

  test("keeps the link when an admin changes their email", async () => {
    const email = `new-${bo.actor.email}`;
    await as(org.admin).save("users", bo.userId, { email });
    await refused("linked_to_another", identityOf(email));
    expect(await enter(identity)).toMatchObject({ userId: bo.userId });
  });

  test("is refused once disabled", async () => {
    await as(org.admin).run("users", bo.userId, "disable");
    await refused("disabled", identity);
  });

  test("is signed out by unlinking, and found by email again", async () => {
    const session = await admit(identity, {});
    expect(await org.during(() => as(org.admin).run("users", bo.userId, "unlink"))).toMatchObject([
      { summary: "Ada unlinked user Bo from single sign-on" },
    ]);
    expect(await viewerOf(session)).toBeUndefined();
    expect(await enter(identityOf(bo.actor.email))).toMatchObject({ userId: bo.userId });
  });

  test("gets no session from a sign-in that is under way when they are unlinked", async () => {
    const before = `update trailbook.users set sso_issuer = null, sso_subject = null where id = '${bo.userId}'`;
    await whileBlocked(owner, { before }, () => refused("changed", identity));
  });

  test("loses the subject from the trail when erased", async () => {
    await as(org.admin).run("users", bo.userId, "delete");
    const { vault } = runtime();
    await new Sealer(owner, vault).drain();
    expect(JSON.stringify(await org.entries())).toContain(identity.subject);
    await org.write(() => erase(owner, vault, { subject: { id: bo.userId }, dryRun: false }));
    expect(JSON.stringify(await org.entries())).not.toContain(identity.subject);
  });
});

describe.each([
  ["unlink", (viewer, id) => as(viewer).run("users", id, "unlink")],
  [
    "change the email of",
    (viewer, id) => as(viewer).save("users", id, { email: "x@acme.example" }),
  ],
])("nobody can %s", (_, manage) => {
  test("a user who holds more", async () => {
    await enter(identityOf(org.admin.actor.email));
    const clerk = await org.addUser("Cy", [await org.addRole("clerk", ["users:write"])]);
    await expect(manage(clerk, org.admin.userId)).rejects.toThrow(/cannot manage Ada/);
  });

  test("an operator, unless they are one", async () => {
    const { operator, home } = await addOperator(owner, "Olga");
    await enter(identityOf(operator.actor.email));
    const admin = await home.addUser("Al", [home.adminRole]);
    await expect(manage(admin, operator.userId)).rejects.toThrow(/operator's rights/);
  });

  test("a user while acting as someone else", async () => {
    await enter(identity);
    const sam = await org.addUser("Sam", [org.adminRole]);
    await org.add("superAdmin", { userId: sam.userId });
    const session = await startSession(sam);
    await as(await viewerOf(session)).run("users", org.admin.userId, "impersonate");
    await expect(manage(await viewerOf(session), bo.userId)).rejects.toThrow(/acting as/);
  });
});

describe("an invited person", () => {
  let guest, invite;
  async function inviteTo(tenant, permission = "contacts:read") {
    const roles = [await tenant.addRole(randomUUID(), [permission])];
    const { id, secret } = await as(tenant.admin).create("invites", { email: guest.email, roles });
    return { id, token: secret.split("/").at(-1) };
  }
  const lapse = () => org.change("invite", invite.id, { expiresAt: new Date(0) });
  beforeEach(async () => {
    guest = { ...identityOf(`${org.id}@guest.example`), name: "Di" };
    invite = await inviteTo(org);
  });

  test("gets the invitation's roles and no password", async () => {
    expect(await org.during(() => enter(guest))).toMatchObject([
      { event: "invite.accepted", user_name: "Di" },
      { event: "user.created", user_name: "Di" },
      { event: "user.role_assigned", user_name: "Invitation" },
      { event: "user.login", user_name: "Di" },
    ]);
    const { userId, permissions } = await enter(guest);
    expect([...permissions]).toEqual(["contacts:read"]);
    const user = await org.write(() => db.user.findUnique({ where: { id: userId } }));
    expect(user).toMatchObject({ passwordHash: null, ssoSubject: guest.subject });
  });

  test.each([
    ["expired", lapse],
    ["revoked", () => as(org.admin).run("invites", invite.id, "revoke")],
  ])("is refused once the invitation is %s", async (_, close) => {
    await close();
    for (const token of [undefined, invite.token]) {
      expect(await org.during(() => refused("invite_closed", guest, token))).toMatchObject([
        { ...failure(invite.id, /no longer open/), resource_type: "invite" },
      ]);
    }
  });

  test("needs the invited email, verified, even with the link", async () => {
    await refused("unverified", { ...guest, isEmailVerified: false });
    await refused("unverified", { ...guest, isEmailVerified: false }, invite.token);
    await refused("invite_for_another", identityOf("else@guest.example"), invite.token);
  });

  test("gets the newest of one organization's invitations, and cannot return by the rest", async () => {
    await inviteTo(org, "teams:read");
    const { userId, permissions } = await enter(guest);
    expect([...permissions]).toEqual(["teams:read"]);
    await as(org.admin).run("users", userId, "delete");
    await refused("invite_closed", guest);
  });

  test("chooses between two organizations by opening a link", async () => {
    await inviteTo(await Tenant.create());
    await refused("invite_link_needed", guest);
    expect((await enter(guest, invite.token)).actor.organizationId).toBe(org.id);
  });

  test("does not fall to another organization when their invitation expires", async () => {
    await inviteTo(await Tenant.create());
    await lapse();
    await refused("invite_link_needed", guest);
  });

  test("does not fall to another organization that makes a user with their email", async () => {
    await as((await Tenant.create()).admin).create("users", { name: "Di", email: guest.email });
    await refused("has_account", guest, invite.token);
    await refused("contested", guest);
  });

  test("who is a user elsewhere already is not locked out by the invitation", async () => {
    guest = identity;
    await inviteTo(await Tenant.create());
    expect(await enter(identity)).toMatchObject({ userId: bo.userId });
  });
});
