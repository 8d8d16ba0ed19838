import { expect, test } from "vitest";
import { actAs } from "../../access/viewer";
import { addContacts, createAlertTests } from "../../audit/alerts/testing/alerts";
import { as, Tenant } from "../../forms/testing/tenant";
import { previewRule } from "./preview-rule";

const { run, addRule, setUp, makeOperator, endBursts } = await createAlertTests();

const RIGHTS = ["audit_logs:read", "alerts:read", "alerts:write", "alerts:delete"];

async function addReaderOfContacts(org) {
  const role = await org.addRole("contacts only", RIGHTS, { trailModules: ["contacts"] });
  return { role, viewer: await org.addUser("Bo", [role]) };
}

const preview = (viewer, values) =>
  actAs(viewer, () =>
    previewRule(
      { search: null, threshold: 1, windowMinutes: 5, countedBy: "all", ...values },
      viewer,
    ),
  );

test("a rule and its preview see only what the owner may, even after an admin edits it", async () => {
  const org = await Tenant.create();
  const { viewer } = await addReaderOfContacts(org);
  const { id, notices } = await addRule(viewer, { search: "" });
  await as(org.admin).save("alerts", id, { search: "action:created" });
  await org.addTeam("Secret team");
  await addContacts(org, "Lena");
  await run();
  expect(notices()).toMatchObject([
    { count: 1, entries: [{ summary: "Setup created contact Lena" }] },
  ]);
  expect((await preview(viewer)).summary).toBe(
    "It would have fired once in the last 30 days. 1 entry matches the search.",
  );
});

test("the preview applies the threshold", async () => {
  const org = await Tenant.create();
  await addContacts(org, "A", "B", "C");
  expect(await preview(org.admin, { search: "type:contact", threshold: 3 })).toMatchObject({
    items: [{ text: "3 entries" }],
  });
  expect(await preview(org.admin, { search: "type:contact", threshold: 4 })).toEqual({
    summary: "It would not have fired in the last 30 days. 3 entries match the search.",
    items: [],
  });
});

test("someone who sees less cannot redirect, silence, take or delete another's rule", async () => {
  const { org, id, receiver } = await setUp();
  const bo = as((await addReaderOfContacts(org)).viewer);
  await expect(bo.save("alerts", id, { url: `${receiver.url}/mine` })).rejects.toThrow(
    "Only its owner",
  );
  for (const command of ["silence", "takeOver", "rotate", "test", "delete"])
    await expect(bo.run("alerts", id, command)).rejects.toThrow("Only its owner");
});

test("only an operator's rule reaches other tenants, and an admin cannot widen or redirect one", async () => {
  const [org, other] = [await Tenant.create(), await Tenant.create()];
  await expect(addRule(org.admin, { search: `org:${other.id}` })).rejects.toThrow(
    "no organization",
  );
  const operator = await makeOperator(await org.addUser("Olga", [org.adminRole]));
  const [spanning, local] = [
    await addRule(operator, { search: "org:all type:contact" }),
    await addRule(operator),
  ];
  const admins = await addRule(org.admin, { search: "org:all type:contact" });
  await expect(as(org.admin).save("alerts", spanning.id, { channel: "none" })).rejects.toThrow(
    "Only its owner",
  );
  await as(org.admin).save("alerts", local.id, { search: "org:all type:contact" });
  await addContacts(other, "Theirs");
  await run();
  expect([spanning.counts(), local.counts(), admins.counts()]).toEqual([[1], [], []]);
});

test.each([
  [
    "is disabled",
    (org, { viewer }) => org.change("user", viewer.userId, { disabled: true }),
    "disabled",
  ],
  [
    "loses the trail",
    (org, { role }) => org.change("role", role, { permissions: ["alerts:write"] }),
    "read the audit log",
  ],
  [
    "loses the alerts",
    (org, { role }) => org.change("role", role, { permissions: ["audit_logs:read"] }),
    "manage alerts",
  ],
])("a rule whose owner %s is paused until an admin takes it over", async (_, lose, words) => {
  const org = await Tenant.create();
  const bo = await addReaderOfContacts(org);
  const { id, counts } = await addRule(bo.viewer);
  await lose(org, bo);
  await addContacts(org, "A");
  expect(await org.during(run)).toMatchObject([
    { event: "alert.paused", reason: expect.stringContaining(words) },
  ]);
  await as(org.admin).run("alerts", id, "takeOver");
  await addContacts(org, "B");
  await endBursts().then(run);
  expect(counts()).toEqual([1]);
});

test("a rule cannot be made while acting as someone else", async () => {
  const { admin } = await Tenant.create();
  const borrowed = {
    ...admin,
    actor: { ...admin.actor, impersonator: { id: "sam", name: "Sam" } },
  };
  await expect(addRule(borrowed)).rejects.toThrow("acting as someone else");
});
