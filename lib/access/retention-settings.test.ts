import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { withActor } from "../../packages/prisma/src/context";
import { createSealedTrail, daysAgo } from "../audit/integrity/testing/sealed-trail";
import { readAllLogs } from "../audit/integrity/all-logs";
import { runCheck } from "../audit/integrity/run-check";
import { erase } from "../audit/retention/erase";
import * as policy from "../audit/retention/policy";
import { whileBlocked } from "../db/testing/while-blocked";
import { Tenant } from "../forms/testing/tenant";
import { cleanUpIfDue } from "../server/trail-jobs";
import { cleanUpFor, liftHold, placeHold, setPeriod } from "./retention-settings";
import { addOperator } from "./testing/operator";
import { actIn } from "./viewer";

const { owner, pool, vault, seal, tamper, list } = await createSealedTrail();
const { operator, home } = await addOperator(owner, "Olga");

/** A tenant with no account, whose one entry, by Ann, is 100 days old. */
async function addTenant() {
  const id = randomUUID().slice(0, 8);
  const context = {
    actor_type: "user",
    user_id: "ann",
    user_name: "Ann",
    created_at: daysAgo(100),
  };
  const event = {
    organization_id: id,
    action: "paid",
    module: "billing",
    resource_type: "invoice",
    resource_id: `of-${id}`,
  };
  await owner.query("select trailbook_audit.set_context($1), trailbook_audit.record_event($2)", [
    context,
    event,
  ]);
  await seal();
  return id;
}

const set = (organization_id, days) => setPeriod(operator, { organization_id, days });
const passDays = (days) =>
  tamper("update retention set next_from = next_from - $1 * interval '24 hours'", [days]);
const daysOf = async (id) => (await policy.readRetention(pool, id)).days;
const isKept = async (id) => (await list("action=paid", id)).entries.length === 1;
const cleanUp = async (organization_id = "all") =>
  (await cleanUpFor(operator, { organization_id }, { dryRun: false })).deleted;
const HOLD = { name: "Case 12", reason: "Counsel asked", kind: "organization", subject: "" };

async function setLongAgo(id, days) {
  await set(id, days);
  await passDays(8);
}

describe("the default period", () => {
  test("waits a week, and then covers tenants that came later but not those with their own", async () => {
    const [first, pinned, longer] = [await addTenant(), await addTenant(), await addTenant()];
    await set(pinned, null);
    await set(longer, 365);
    await set("all", 30);
    const later = await addTenant();
    await passDays(6.9);
    expect(await cleanUp()).toBe(0);
    await passDays(0.2);
    expect(await cleanUp()).toBe(2);
    expect(await Promise.all([first, later, pinned, longer].map(isKept))).toEqual([
      false,
      false,
      true,
      true,
    ]);
    await seal();
    expect((await runCheck(pool, vault, { organizationId: later })).findings.named).toEqual([]);
    expect(await readAllLogs(pool)).toMatchObject({ logs: 5, checked: 1, faulty: [] });
  });

  test("is applied by the daily cleanup", async () => {
    const id = await addTenant();
    await setLongAgo("all", 90);
    await tamper("insert into jobs values ('cleanup', now() - interval '25 hours')");
    await cleanUpIfDue(owner, new AbortController().signal);
    expect(await isKept(id)).toBe(false);
  });

  test("is an entry of the operator's, and a tenant's period is one of that tenant's", async () => {
    const id = await addTenant();
    await set("all", 90);
    await set(id, 365);
    await set(id, "default");
    const summaries = async (log) =>
      (await list("resource_type=retention", log)).entries.map(({ summary }) => summary);
    expect(await summaries(home.id)).toEqual([
      "Olga set all tenants' entries to be kept for 90 days",
    ]);
    expect(await summaries(id)).toEqual([
      "Olga set entries to be kept for 90 days, as the default says",
      "Olga set entries to be kept for 365 days",
    ]);
  });
});

describe("a tenant's period", () => {
  // The default and the tenant's own period, both in force; the change; and the period before and after a week.
  test.each([
    [365, undefined, 30, 365, 30],
    [30, undefined, 365, 365, 365],
    [30, undefined, null, null, null],
    [30, null, "default", null, 30],
    [30, 365, "default", 365, 30],
    [365, 30, "default", 365, 365],
    [null, 30, "default", null, null],
    [30, 365, 30, 365, 30],
  ])(
    "under a default of %s, from %s to %s, is %s and then %s",
    async (byDefault, own, wanted, before, after) => {
      const id = await addTenant();
      await setLongAgo("all", byDefault);
      if (own !== undefined) await setLongAgo(id, own);
      await set(id, wanted);
      await passDays(6.9);
      expect(await daysOf(id)).toBe(before);
      await passDays(0.2);
      expect(await daysOf(id)).toBe(after);
    },
  );

  test("does not inherit the days that the default has already waited", async () => {
    const id = await addTenant();
    await set(id, null);
    await set("all", 30);
    await passDays(6);
    await set(id, "default");
    await passDays(6);
    expect([await daysOf(policy.FOR_ALL), await daysOf(id)]).toEqual([30, null]);
  });

  test("that went back to the default follows its later changes, during the wait too", async () => {
    const id = await addTenant();
    await setLongAgo("all", 30);
    await set(id, 365);
    await set(id, "default");
    await set("all", 90);
    expect(await policy.readRetention(pool, id)).toMatchObject({ days: 365, next: { days: 90 } });
    await passDays(8);
    await set("all", 60);
    expect(await policy.readRetention(pool, id)).toMatchObject({ days: 90, next: { days: 60 } });
    await set("all", null);
    await passDays(8);
    expect([await daysOf(id), await policy.listExceptions(pool, 10)]).toEqual([null, []]);
  });
});

describe("a hold", () => {
  test.each([
    ["organization", () => "", [true, true]],
    ["actor", () => "ann", [true, true]],
    ["record", (id) => `of-${id}`, [true, false]],
  ])(
    "on all tenants, of the kind %s, keeps entries until it is lifted",
    async (kind, subjectIn, kept) => {
      const first = await addTenant();
      await setLongAgo("all", 30);
      await placeHold(operator, {
        ...HOLD,
        kind,
        subject: subjectIn(first),
        organization_id: "all",
      });
      const later = await addTenant();
      await cleanUp();
      expect([await isKept(first), await isKept(later)]).toEqual(kept);
      const [{ id }] = await policy.listHolds(pool, policy.FOR_ALL);
      await liftHold(operator, { id, reason: "Settled", organization_id: "all" });
      await cleanUp();
      expect(await isKept(first)).toBe(false);
    },
  );

  test("on one tenant binds no other", async () => {
    const [held, other] = [await addTenant(), await addTenant()];
    await setLongAgo("all", 30);
    await placeHold(operator, { ...HOLD, organization_id: held });
    expect([await cleanUp(held), await cleanUp(other)]).toEqual([0, 1]);
    expect(await policy.listExceptions(pool, 10)).toEqual([{ id: held, period: null, holds: 1 }]);
  });

  test("on all tenants keeps a person from being erased", async () => {
    const id = await addTenant();
    const eraseAnn = () =>
      actIn(operator, id, () => erase(owner, vault, { subject: { id: "ann" }, dryRun: true }));
    expect(await eraseAnn()).toMatchObject({ erased: 1, held: 0 });
    await placeHold(operator, { ...HOLD, organization_id: "all" });
    expect(await eraseAnn()).toMatchObject({ erased: 0, held: 1 });
  });

  test("on all tenants that is being placed is waited for by a cleanup", async () => {
    const id = await addTenant();
    await setLongAgo("all", 30);
    const before = `select trailbook_audit.set_context('{"actor_type": "system", "organization_id": "${home.id}"}');
      select trailbook_audit.place_hold_on_all('Case', 'Asked', 'organization', null)`;
    expect(await whileBlocked(owner, { before }, () => cleanUp(id))).toBe(0);
  });
});

describe("refusals", () => {
  test("a mistyped tenant gets no period, hold or log", async () => {
    await expect(set("typo", 30)).rejects.toThrow(/no such tenant/);
    await expect(placeHold(operator, { ...HOLD, organization_id: "typo" })).rejects.toThrow(
      /no such tenant/,
    );
    await expect(set("", 30)).rejects.toThrow(/no such tenant/);
    expect((await list("", "typo")).entries).toEqual([]);
  });

  test.each([
    ["an admin of the operators' organization", () => home.addUser("Bo", [home.adminRole])],
    ["another organization's admin", async () => (await Tenant.create()).admin],
  ])("%s reaches no tenant, nor all", async (_, make) => {
    const [admin, tenant] = [await make(), await addTenant()];
    await placeHold(operator, { ...HOLD, organization_id: "all" });
    const [{ id }] = await policy.listHolds(pool, policy.FOR_ALL);
    for (const organization_id of [tenant, "all", ""]) {
      for (const call of [
        () => setPeriod(admin, { organization_id, days: 30 }),
        () => placeHold(admin, { ...HOLD, organization_id }),
        () => liftHold(admin, { id, reason: "Mine", organization_id }),
        () => cleanUpFor(admin, { organization_id }, { dryRun: true }),
      ])
        await expect(call()).rejects.toMatchObject({ status: 404 });
    }
    await expect(liftHold(admin, { id, reason: "Mine" })).rejects.toThrow(/lifted already/);
    expect(await policy.listHolds(pool, policy.FOR_ALL)).toHaveLength(1);
  });

  test("the database takes a setting for all only from the operators' organization", async () => {
    const actor = { type: "user", name: "Eve", organizationId: await addTenant() };
    const setting = withActor({ actor }, () => policy.setRetention(pool, 30, { isForAll: true }));
    await expect(setting).rejects.toThrow(/Only an operator/);
  });
});
