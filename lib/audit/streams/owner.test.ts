import { expect, test } from "vitest";
import { db } from "../../db/runtime";
import { as } from "../../forms/testing/tenant";
import { createStreamTests } from "./testing/streams";

const { deliver, setUp, doctorSays } = await createStreamTests();

const changeRole = (data) => (org) => org.change("role", org.adminRole, data);
const impersonated = (viewer) => ({
  ...viewer,
  actor: { ...viewer.actor, impersonator: { id: "sam", name: "Sam" } },
});
const addAdmin = async (org) =>
  org.addUser("Bo", [await org.addRole("second", ["audit_logs:read", "log_streams:write"])]);

test.each([
  [
    "is deleted",
    (org) => org.write(() => db.user.delete({ where: { id: org.admin.userId } })),
    "deleted or disabled",
  ],
  [
    "is disabled",
    (org) => org.change("user", org.admin.userId, { disabled: true }),
    "deleted or disabled",
  ],
  ["loses the trail", changeRole({ permissions: ["log_streams:write"] }), "whole audit log"],
  ["sees less of the trail", changeRole({ trailModules: ["contacts"] }), "whole audit log"],
  ["loses the streams", changeRole({ permissions: ["audit_logs:read"] }), "manage streams"],
])("a stream whose owner %s is paused until an admin takes it over", async (_, lose, words) => {
  const { id, org, receiver, add, row } = await setUp();
  const bo = await addAdmin(org);
  await lose(org);
  await add("A");
  const reason = expect.stringContaining(words);
  expect(await org.during(deliver)).toMatchObject([{ event: "log_stream.paused", reason }]);
  expect(receiver.requests).toEqual([]);
  expect(await doctorSays()).toEqual([reason]);
  await expect(as(bo).run("log-streams", id, "resume")).rejects.toThrow("does not apply");

  expect(await org.during(() => as(bo).run("log-streams", id, "takeOver"))).toMatchObject([
    {
      action: "reassigned",
      changes: expect.arrayContaining([expect.objectContaining({ new_label: "Bo" })]),
    },
  ]);
  await deliver();
  expect(receiver.names()).toEqual(["A"]);
  expect(await row()).toMatchObject({ ownerId: bo.userId, status: "active", lastError: null });
});

test("whoever changes the address becomes the owner, and a rename changes no owner", async () => {
  const { id, org, receiver, row } = await setUp();
  const bo = await addAdmin(org);
  await as(bo).save("log-streams", id, { name: "Archive", url: (await row()).url });
  expect((await row()).ownerId).toBe(org.admin.userId);
  await as(bo).save("log-streams", id, { url: `${receiver.url}/bo` });
  expect((await row()).ownerId).toBe(bo.userId);
});

test("no stream is made or changed while acting as someone else", async () => {
  const { id, org, receiver } = await setUp();
  const sam = as(impersonated(await addAdmin(org)));
  for (const attempt of [
    () => sam.create("log-streams", { name: "Mine", url: receiver.url }),
    () => sam.save("log-streams", id, { url: `${receiver.url}/sam` }),
    () => sam.run("log-streams", id, "takeOver"),
    () => sam.run("log-streams", id, "rotate"),
  ])
    await expect(attempt()).rejects.toThrow("acting as someone else");
});
