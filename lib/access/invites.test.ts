import { beforeEach, describe, expect, test } from "vitest";
import { createTestDatabase } from "../db/testing/test-database";
import { as, changed, PASSWORD, Tenant, viewerOf } from "../forms/testing/tenant";
import { expireInvitesAndKeys } from "./housekeeping";
import { acceptInvite } from "./invites";
import { signIn } from "./sessions";

await createTestDatabase();

describe("an invitation", () => {
  let org, id, token, email;
  beforeEach(async () => {
    org = await Tenant.create();
    email = `${org.id}@guest.example`;
    const roles = [await org.addRole("reader", ["contacts:read"])];
    const invite = await as(org.admin).create("invites", { email, roles });
    [id, token] = [invite.id, invite.secret.split("/").at(-1)];
  });
  const accept = () => acceptInvite({ token, name: "Di", password: PASSWORD }, {});
  const lapse = () => org.change("invite", id, { expiresAt: new Date(0) });

  test("is accepted in the new user's name, and its roles do not read as self-granted", async () => {
    expect(await org.during(accept)).toMatchObject([
      { event: "invite.accepted", user_email: email },
      { event: "user.created", user_email: email },
      { event: "user.role_assigned", actor_type: "system", user_name: "Invitation" },
    ]);
  });

  test("gives its roles to the new user", async () => {
    await accept();
    const viewer = await viewerOf(await signIn({ email, password: PASSWORD }, {}));
    expect([...viewer.permissions]).toEqual(["contacts:read"]);
  });

  test("keeps its link out of the trail", async () => {
    expect(JSON.stringify(await org.entries())).not.toContain(token);
  });

  test.each([
    ["used", accept],
    ["revoked", () => as(org.admin).run("invites", id, "revoke")],
    ["past its time", lapse],
  ])("is refused once it is %s", async (_, end) => {
    await end();
    await expect(accept()).rejects.toMatchObject({ status: 404 });
  });

  test("lets in one of two who accept at once", async () => {
    const results = await Promise.allSettled([accept(), accept()]);
    expect(results.flatMap(({ reason }) => reason?.status ?? [])).toEqual([404]);
  });

  test("is revoked in one entry", async () => {
    expect(await org.during(() => as(org.admin).run("invites", id, "revoke"))).toMatchObject([
      { event: "invite.revoked", changes: [changed("status", "pending", "revoked")] },
    ]);
  });

  test("is expired by the system, once its time has come", async () => {
    expect(await org.during(expireInvitesAndKeys)).toEqual([]);
    await lapse();
    expect(
      await org.during(() => Promise.all([expireInvitesAndKeys(), expireInvitesAndKeys()])),
    ).toMatchObject([
      {
        event: "invite.expired",
        actor_type: "system",
        changes: [changed("status", "pending", "expired")],
      },
    ]);
  });
});
