import { expect, test } from "vitest";
import { READY_MADE } from "../../admin/alerts/ready-made";
import { actAs } from "../../access/viewer";
import { db, inTransaction } from "../../db/runtime";
import { as, startSession, Tenant } from "../../forms/testing/tenant";
import { recordCaptureEvent } from "../capture/capture-events";
import { inPoolTransaction } from "../shared/in-transaction";
import { addContacts, createAlertTests } from "./testing/alerts";

const { owner, seal, newMatcher, send, run, addRule, setUp, makeOperator, endBursts } =
  await createAlertTests();

const numbered = (length) => Array.from({ length }, (_, n) => `c${n}`);

test("a match is recorded and told once, and what came before the rule is not", async () => {
  const org = await Tenant.create();
  await addContacts(org, "Sealed before");
  await seal();
  await addContacts(org, "Sealed after");
  const { id, notices } = await addRule(org.admin);
  await addContacts(org, "Lena");
  await addContacts(await Tenant.create(), "Another tenant's");
  const [fired, ...others] = await org.during(() => run().then(endBursts).then(run));

  expect(others).toEqual([]);
  expect(fired).toMatchObject({
    event: "alert.fired",
    resource_id: id,
    summary: "Trailbook raised alert New contacts for 1 entry",
  });
  expect(notices()).toMatchObject([
    { id: fired.id, count: 1, entries: [{ summary: "Setup created contact Lena" }] },
  ]);
});

test("a burst of several batches makes one notice, with any number of instances", async () => {
  const { org, notices } = await setUp({ threshold: "20" });
  await addContacts(org, ...numbered(4500));
  await seal();
  await Promise.all([1, 2, 3].map(() => newMatcher().drain().then(send)));
  await run();
  expect(notices()).toHaveLength(1);
  expect(notices()[0].entries).toHaveLength(10);
  expect(await org.entries({ event: ["alert.fired"] })).toHaveLength(1);
});

test("instances that race count each entry once", async () => {
  const { org, counts } = await setUp({ threshold: "3" });
  await addContacts(org, "A", "B");
  await seal();
  await Promise.all([1, 2, 3].map(() => newMatcher().drain()));
  await run();
  expect(counts()).toEqual([]);
  await addContacts(org, "C");
  await run();
  expect(counts()).toEqual([3]);
});

test("a commit that comes after later entries were read is not missed", async () => {
  const { org, counts } = await setUp({ search: "event:contact.created slow" });
  await org.write(() =>
    inTransaction(async (tx) => {
      await tx.contact.create({ data: { name: "Slow", organizationId: org.id } });
      await addContacts(org, "Quick");
      await run();
    }),
  );
  expect(counts()).toEqual([]);
  await run();
  expect(counts()).toEqual([1]);
});

test("a matcher that fails before its commit loses nothing", async () => {
  const { org, counts } = await setUp();
  await addContacts(org, "A");
  await owner.query("alter table trailbook.alert_tallies add constraint broken check (false)");
  await expect(run()).rejects.toThrow("broken");
  await owner.query("alter table trailbook.alert_tallies drop constraint broken");
  await run();
  expect(counts()).toEqual([1]);
  expect(await org.entries({ event: ["alert.fired"] })).toHaveLength(1);
});

test("rules that match everything set off neither themselves nor each other", async () => {
  const { org } = await setUp({ search: "" });
  await addRule(org.admin, { search: "" });
  await addContacts(org, "A");
  for (let round = 0; round < 3; round++) await run().then(endBursts);
  expect(await org.entries({ event: ["alert.fired"] })).toHaveLength(2);
});

test("a silenced rule ignores what is written meanwhile, and each change to it is an entry", async () => {
  const { org, id, notices } = await setUp();
  const admin = as(org.admin);
  const entries = await org.during(
    async () => {
      await addContacts(org, "Before");
      await admin.run("alerts", id, "silence", { hours: "open", reason: "An import" });
      await addContacts(org, "Meanwhile");
      await admin.run("alerts", id, "resume");
      await addContacts(org, "After");
      await admin.save("alerts", id, { threshold: "2" });
    },
    { resource_type: ["alert"] },
  );
  expect(entries).toMatchObject([
    { action: "silenced", user_name: "Ada", reason: "An import" },
    { action: "resumed" },
    { action: "updated", changes: [{ field: "threshold", old_value: 1, new_value: 2 }] },
  ]);
  await run();
  expect(notices()[0].entries.map(({ summary }) => summary.split(" ").at(-1))).toEqual([
    "Before",
    "After",
  ]);
});

test("an operator's rule spans tenants, new ones too, with one notice for a burst across them", async () => {
  const [own, old] = [await Tenant.create(), await Tenant.create()];
  await seal();
  const operator = await makeOperator(own.admin);
  const everywhere = await addRule(operator, { search: "org:all event:contact.created" });
  const [one, home] = [
    await addRule(operator, { search: `org:${old.id} type:contact` }),
    await addRule(operator),
  ];
  const later = await Tenant.create();
  await addContacts(old, "A");
  await addContacts(later, "B");
  await run();
  expect(everywhere.notices()).toMatchObject([
    { entries: [{ organization_name: old.id }, { organization_name: later.id }] },
  ]);
  expect([one.counts(), home.counts()]).toEqual([[1], []]);
  expect(await old.entries({ resource_type: ["alert"] })).toEqual([]);
});

const checkFailed = (org) =>
  org.write(() =>
    db.$recordEvent({
      action: "check_failed",
      module: "security.trail",
      resourceType: "audit_log",
      resourceId: org.id,
    }),
  );

test("a failed check is told while its log cannot be sealed, and not again once it can", async () => {
  const { org, counts } = await setUp({ search: "event:audit_log.check_failed" });
  await run();
  const flipTag = () =>
    owner.query(
      "update trailbook_audit.logs set tag = set_byte(tag, 0, get_byte(tag, 0) # 1) where organization_id = $1",
      [org.id],
    );
  const waiting = async () =>
    (
      await owner.query("select id from trailbook_audit.unsealed where organization_id = $1", [
        org.id,
      ])
    ).rowCount;
  await flipTag();
  await checkFailed(org);
  await run().then(endBursts).then(run);
  expect([counts(), await waiting()]).toEqual([[1], 2]);

  await flipTag();
  await run();
  expect([counts(), await waiting()]).toEqual([[1], 0]);
});

const SCENES = {
  async "Self-granted access"(org) {
    const roles = [org.adminRole, await org.addRole("extra")];
    await as(org.admin).save("users", org.admin.userId, { roles });
  },
  async "Repeated failed sign-ins"(org) {
    for (let tries = 0; tries < 5; tries++) await startSession(org.admin, "wrong").catch(() => {});
  },
  async "Mass deletion"(org) {
    await addContacts(org, ...numbered(50));
    await actAs(org.admin, () => db.contact.deleteMany());
  },
  "A write from outside the application": (org) =>
    owner.query("update trailbook.users set name = 'Eve' where id = $1", [org.admin.userId]),
  "A gap in capture": () =>
    inPoolTransaction(owner, (client) =>
      recordCaptureEvent(client, "capture.repaired", { since: null }),
    ),
  "A failed check": checkFailed,
};

test.each(READY_MADE)(
  "$name fires on what it names, and no other ready-made rule does",
  async ({ name }) => {
    const org = await Tenant.create();
    for (const { name, search, threshold, windowMinutes, countedBy } of READY_MADE) {
      const numbers = { threshold: `${threshold}`, windowMinutes: `${windowMinutes}` };
      await as(org.admin).create("alerts", { name, search, countedBy, ...numbers });
    }
    const bo = await org.addUser("Bo");
    await as(org.admin).save("users", bo.userId, { roles: [org.adminRole] });
    await SCENES[name](org);
    expect((await org.during(run)).map((entry) => entry.resource_name)).toEqual([name]);
  },
);
