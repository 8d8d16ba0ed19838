import { beforeEach, expect, test } from "vitest";
import { createTestDatabase } from "../db/testing/test-database";
import { as, changed, Tenant } from "../forms/testing/tenant";
import { viewerOfKey } from "./api-keys";
import { expireInvitesAndKeys } from "./housekeeping";
import { KEY_SCOPES } from "./permissions";
import { trailReader } from "./trail-reader";
import { can } from "./viewer";

await createTestDatabase();
let org, admin;
beforeEach(async () => {
  org = await Tenant.create();
  admin = as(org.admin);
});

const addKey = (scope = "audit_logs:read") =>
  admin.create("api-keys", { name: "CI", scopes: [scope] });
const lapse = (id) => org.change("apiKey", id, { expiresAt: new Date(0) });
const revoke = (id) => admin.run("api-keys", id, "revoke", { reason: "Leaked" });

test.each(Object.keys(KEY_SCOPES))("a key narrowed to %s allows nothing else", async (scope) => {
  const viewer = await viewerOfKey((await addKey(scope)).secret, {});
  expect([...viewer.permissions].filter((permission) => can(viewer, permission))).toEqual([scope]);
});

test("a key that only sends events cannot read the trail", async () => {
  const viewer = await viewerOfKey((await addKey("events:send")).secret, {});
  await expect(trailReader(viewer)).rejects.toThrow(/This key was made without it/);
});

test("a key's scopes cannot be widened later", async () => {
  const { id } = await addKey();
  await expect(admin.save("api-keys", id, { scopes: ["events:send"] })).rejects.toThrow(/scopes/);
});

test("a key loses what its user loses", async () => {
  const { secret } = await addKey();
  await org.change("user", org.admin.userId, { roles: { deleteMany: {} } });
  expect(can(await viewerOfKey(secret, {}), "audit_logs:read")).toBe(false);
});

test.each([
  ["expired", "past its time", lapse],
  ["revoked", "revoked", revoke],
  ["revoked", "revoked and then past its time", (id) => revoke(id).then(() => lapse(id))],
])("a key is refused and recorded as %s when it is %s", async (status, _, end) => {
  const { id, secret } = await addKey();
  await end(id);
  expect(
    await org.during(() => expect(viewerOfKey(secret, {})).rejects.toMatchObject({ status: 401 })),
  ).toMatchObject([
    {
      action: "access_denied",
      actor_type: "api_key",
      metadata: { details: { cause: `The key is ${status}`, key_name: "CI" } },
    },
  ]);
});

test("revoking a key is one entry with its reason", async () => {
  const { id } = await addKey();
  expect(await org.during(() => revoke(id))).toMatchObject([
    {
      event: "api_key.revoked",
      reason: "Leaked",
      changes: [changed("status", "active", "revoked")],
    },
  ]);
});

test("the system records a key's expiry, and leaves other keys alone", async () => {
  const [{ id }] = [await addKey(), await addKey()];
  await lapse(id);
  expect(await org.during(expireInvitesAndKeys)).toMatchObject([
    { event: "api_key.expired", resource_id: id, actor_type: "system" },
  ]);
});
