import { randomUUID } from "node:crypto";
import { beforeEach, describe, expect, test } from "vitest";
import { createTestDatabase } from "../db/testing/test-database";
import { whileBlocked } from "../db/testing/while-blocked";
import { as, PASSWORD, startSession, Tenant, viewerOf } from "../forms/testing/tenant";
import { changePassword } from "./change-password";
import { readEntry } from "./read-entry";
import { signOut } from "./sessions";
import { trailReader } from "./trail-reader";
import { actAs } from "./viewer";

const { owner } = await createTestDatabase();
let org, bo;
beforeEach(async () => {
  org = await Tenant.create();
  bo = await org.addUser("Bo");
});

const guess = (user = bo) =>
  expect(startSession(user, "canary")).rejects.toMatchObject({ status: 401 });
const pry = (user = bo) => expect(trailReader(user)).rejects.toMatchObject({ status: 403 });

test("signing in and out are one entry each, under the session's id", async () => {
  let session;
  const entries = await org.during(async () => {
    session = await startSession(bo);
    await Promise.all([signOut(session), signOut(session)]);
  });
  expect(entries).toMatchObject(
    ["login", "logout"].map((action) => ({
      action,
      user_id: bo.userId,
      metadata: { session_id: session },
    })),
  );
});

test("a failed sign-in names the account, but no actor and no password", async () => {
  const entries = await org.during(guess);
  expect(entries).toMatchObject([
    { action: "login_failed", resource_id: bo.userId, user_id: null },
  ]);
  expect(JSON.stringify(entries)).not.toContain("canary");
});

test("a sign-in that is under way when the password changes gets no session", async () => {
  const before = `update trailbook.users set password_hash = 'new' where id = '${bo.userId}';
    lock trailbook.sessions`;
  await expect(whileBlocked(owner, { before }, () => startSession(bo))).rejects.toMatchObject({
    status: 401,
  });
});

test("a refused read is recorded in the reader's name", async () => {
  expect(await org.during(pry)).toMatchObject([
    { event: "audit_log.access_denied", user_id: bo.userId },
  ]);
});

test("asking for an entry beyond one's reach is recorded, and for an unknown one is not", async () => {
  const cy = await org.addUser("Cy", [
    await org.addRole("narrow", ["audit_logs:read"], { trailModules: ["contacts"] }),
  ]);
  const ask = (id) =>
    org.during(() => expect(readEntry(cy, id)).rejects.toMatchObject({ status: 404 }));
  expect(await ask((await org.entries())[0].id)).toMatchObject([
    { action: "access_denied", user_id: cy.userId },
  ]);
  expect(await ask(randomUUID())).toEqual([]);
});

describe.each([
  ["failed sign-ins", guess],
  ["refused reads", pry],
])("a flood of %s", (_, attempt) => {
  const flood = () => Promise.all(Array.from({ length: 25 }, () => attempt()));

  test("leaves twenty entries, one of which says that more may follow", async () => {
    const entries = await org.during(flood);
    expect(entries).toHaveLength(20);
    expect(entries.filter(({ metadata }) => metadata.details.note)).toHaveLength(1);
  });

  test("does not hide another user's", async () => {
    const cy = await org.addUser("Cy");
    await flood();
    expect(await org.during(() => attempt(cy))).toHaveLength(1);
  });

  test("is recorded again in the next hour", async () => {
    await flood();
    await owner.query("update trailbook.rate_limits set resets_at = now() - interval '1 second'");
    expect(await org.during(attempt)).toHaveLength(1);
  });
});

test.each(["disable", "resetPassword", "revokeSessions"])(
  "%s ends the user's sessions",
  async (command) => {
    const session = await startSession(bo);
    await as(org.admin).run("users", bo.userId, command);
    await org.change("user", bo.userId, { disabled: false });
    expect(await viewerOf(session)).toBeUndefined();
  },
);

describe("changing one's own password", () => {
  const password = "a brand new password";
  async function change(session, current = PASSWORD) {
    const viewer = await viewerOf(session);
    return actAs(viewer, () => changePassword(viewer, { current, password }));
  }

  test("is one entry without the value", async () => {
    const session = await startSession(bo);
    expect(await org.during(() => change(session))).toMatchObject([
      { action: "password_changed", changes: [{ field: "password_hash", omitted: "secret" }] },
    ]);
  });

  test("replaces the old one", async () => {
    await change(await startSession(bo));
    await expect(startSession(bo)).rejects.toMatchObject({ status: 401 });
    expect(await viewerOf(await startSession(bo, password))).toMatchObject({ userId: bo.userId });
  });

  test("ends the other sessions only", async () => {
    const [here, there] = [await startSession(bo), await startSession(bo)];
    await change(here);
    expect([await viewerOf(here), await viewerOf(there)]).toMatchObject([
      { userId: bo.userId },
      undefined,
    ]);
  });

  test("does not undo a reset that is made while the old one is being checked", async () => {
    const session = await startSession(bo);
    const before = `update trailbook.users set password_hash = 'reset' where id = '${bo.userId}'`;
    await expect(whileBlocked(owner, { before }, () => change(session))).rejects.toThrow(
      /not your current/,
    );
  });

  test("needs the current one", async () => {
    await expect(change(await startSession(bo), "wrong")).rejects.toThrow(/not your current/);
  });
});
