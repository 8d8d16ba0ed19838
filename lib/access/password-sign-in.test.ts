import { beforeEach, describe, expect, test } from "vitest";
import { db, runtime } from "../db/runtime";
import { createTestDatabase } from "../db/testing/test-database";
import { as, PASSWORD, startSession, Tenant, viewerOf } from "../forms/testing/tenant";
import { changePassword } from "./change-password";
import { acceptInvite } from "./invites";
import { createSignInLink, signInWithLink } from "./sign-in-links";
import { actAs } from "./viewer";

await createTestDatabase();
runtime().options.allowsPasswords = false;

let org, bo;
beforeEach(async () => {
  org = await Tenant.create();
  bo = await org.addUser("Bo");
});

const failure = (method, cause) => ({
  action: "login_failed",
  user_id: null,
  resource_id: bo.userId,
  metadata: { details: { method, cause } },
});

describe("with passwords off", () => {
  const expectOff = (work) => expect(work).rejects.toThrow(/Passwords are turned off/);

  test.each([PASSWORD, "a wrong one"])("signing in with %s is refused alike", async (password) => {
    expect(await org.during(() => expectOff(startSession(bo, password)))).toMatchObject([
      failure("password", "Password sign-in is off"),
    ]);
  });

  test("an invitation takes no password", async () => {
    const { secret } = await as(org.admin).create("invites", { email: "di@guest.example" });
    const token = secret.split("/").at(-1);
    await expectOff(acceptInvite({ token, name: "Di", password: PASSWORD }, {}));
  });

  test("a password cannot be changed or reset", async () => {
    await expectOff(actAs(bo, () => changePassword(bo, { current: PASSWORD, password: PASSWORD })));
    await expect(as(org.admin).run("users", bo.userId, "resetPassword")).rejects.toThrow(
      /does not apply/,
    );
  });

  test("a new user gets no password", async () => {
    const { id } = await as(org.admin).create("users", { name: "Cy", email: "cy@acme.example" });
    const user = await org.write(() => db.user.findUnique({ where: { id } }));
    expect(user.passwordHash).toBeNull();
  });
});

describe("a one-time link", () => {
  const makeLink = () => org.write(() => createSignInLink({ id: bo.userId, name: "Bo" }));
  const expectGone = (token) => expect(signInWithLink(token, {})).rejects.toThrow(/has expired/);

  test("signs in, and is recorded without its token", async () => {
    let token;
    const entries = await org.during(async () => {
      token = await makeLink();
      expect(await viewerOf(await signInWithLink(token, {}))).toMatchObject({ userId: bo.userId });
    });
    expect(entries.map(({ summary }) => summary)).toEqual([
      "Setup made a one-time sign-in link for user Bo",
      "Bo signed in with a one-time link",
    ]);
    expect(JSON.stringify(entries)).not.toContain(token);
  });

  const lapse = () =>
    db.signInLink.update({ where: { userId: bo.userId }, data: { expiresAt: new Date(0) } });
  test.each([
    ["The link was used already", (token) => signInWithLink(token, {})],
    ["The link has expired", lapse],
    ["The user is disabled", () => org.change("user", bo.userId, { disabled: true })],
  ])("is refused with the cause: %s", async (cause, spoil) => {
    const token = await makeLink();
    await spoil(token);
    expect(await org.during(() => expectGone(token))).toMatchObject([failure("link", cause)]);
  });

  test("is replaced by the next, which works though the first was used", async () => {
    await signInWithLink(await makeLink(), {});
    const [second, third] = [await makeLink(), await makeLink()];
    await expectGone(second);
    expect(await viewerOf(await signInWithLink(third, {}))).toMatchObject({ userId: bo.userId });
  });

  test("lets in one of two who use it at once", async () => {
    const token = await makeLink();
    const results = await Promise.allSettled([
      signInWithLink(token, {}),
      signInWithLink(token, {}),
    ]);
    expect(results.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
  });
});
