import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { diagnose } from "../../../db/diagnose";
import { trailMetrics } from "../../../server/metrics/trail-metrics";
import { tenantScope } from "../../read/filter/tenant-view";
import { listEntries } from "../../read/results/list-entries";
import { updateIndex } from "../../read/search-index/indexer";
import { parseList } from "../../read/testing/trail";
import { countFailedChecks } from "../all-logs";
import { runCheck } from "../run-check";
import { createSealedTrail, daysAgo } from "../testing/sealed-trail";
import { readProgress } from "./progress";
import { FORGED_PROGRESS, SelfChecker, UNFINISHED } from "./self-checker";

const { owner, ownerUrl, pool, vault, tamper, seal, newOrg } = await createSealedTrail();

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const [onFault, onError] = [vi.fn(), vi.fn()];
let now;
beforeEach(() => {
  now = Date.now() - 30 * DAY;
  vi.clearAllMocks();
});

/** A new one has nothing in memory, as after a restart. */
const newChecker = () =>
  new SelfChecker(owner, vault, { periodMs: DAY, sliceSize: 4, now: () => now, onFault, onError });

/** Ten entries, whose first check is due. */
async function dueOrg() {
  const org = await newOrg(9, { at: daysAgo(1) });
  await seal();
  await newChecker().round();
  now += DAY;
  return { org, ids: (await org.leaves()).map(({ entryId }) => entryId) };
}

const progressOf = async (org) => (await readProgress(owner, await vault.signer())).get(org.id);
const reports = (org) => org.entries("action=check_failed");
const edit = (id, action = "edited") =>
  tamper("update entries set action = $2 where id = $1", [id, action]);

function slice(checker = newChecker()) {
  now += DAY / 1000;
  return checker.round();
}

/** Runs a pass to its end, and says in how many slices. Then the next is due. */
async function finishPass(org, checker?) {
  let slices = 0;
  do slices += await slice(checker);
  while ((await progressOf(org)).pass);
  now += DAY;
  return slices;
}

async function metric(name) {
  const text = await (await trailMetrics(owner)).metrics();
  return Number(new RegExp(`^trailbook_${name} (.*)$`, "m").exec(text)[1]);
}

const doctor = async () =>
  (await diagnose(ownerUrl, undefined, vault, [], 86_400)).find(({ name }) => name === "Checks")
    .problems;

test("a new log is left alone at first, and then checked once in each period", async () => {
  const org = await newOrg(1);
  await seal();
  const checker = newChecker();
  const slices = [];
  for (let hour = 0; hour <= 72; hour++, now += HOUR) slices.push(await checker.round());
  expect(slices[0]).toBe(0);
  const hours = [...slices.keys()].filter((hour) => slices[hour] > 0);
  expect(hours).toEqual([hours[0], hours[0] + 24, hours[0] + 48]);
  expect((await org.log()).last_check).toMatchObject({ checked: 2, finding_count: 0 });
  expect(await reports(org)).toEqual([]);
});

test("a pass goes on after each restart where it was", async () => {
  const { org } = await dueOrg();
  await slice();
  await slice();
  expect((await progressOf(org)).pass.state.checked).toBe(8);
  expect(await finishPass(org)).toBe(3);
  expect((await org.log()).last_check).toMatchObject({ checked: 10, finding_count: 0 });
});

test("instances take each slice once, and record a fault once", async () => {
  const { org, ids } = await dueOrg();
  await edit(ids[1]);
  const checkers = [newChecker(), newChecker(), newChecker()];
  for (const checked of [4, 8, 10]) {
    now += HOUR;
    const slices = await Promise.all(checkers.map((checker) => checker.round()));
    expect(slices.toSorted()).toEqual([0, 0, 1]);
    expect((await progressOf(org)).pass.state.checked).toBe(checked);
  }
  expect(await reports(org)).toHaveLength(1);
});

describe("a fault", () => {
  test("is told by the slice that finds it, and shown until a check is clean", async () => {
    const { org, ids } = await dueOrg();
    await edit(ids[1]);
    await slice();
    expect(await reports(org)).toMatchObject([
      {
        module: "security.trail",
        resource_type: "audit_log",
        resource_id: org.id,
        actor_type: "system",
        metadata: { details: { finding_count: 1 } },
      },
    ]);
    expect(onFault.mock.calls).toMatchObject([
      [org.id, { named: [expect.stringMatching(ids[1])] }],
    ]);
    expect(await metric("failed_checks")).toBe(1);
    expect(await doctor()).toContainEqual(expect.stringMatching(`found 1 problem.*${ids[1]}`));

    await edit(ids[1], "created");
    await finishPass(org);
    expect(await countFailedChecks(pool, org.id)).toBe(1);
    await finishPass(org);
    expect(await countFailedChecks(pool, org.id)).toBe(0);
  });

  test("is recorded once while it lasts, and again for a new one or one that comes back", async () => {
    const { org, ids } = await dueOrg();
    const counts = [];
    for (const edited of [[1, 5, 9], [1, 5, 9], [1, 6, 9], [], [1]]) {
      await tamper("update entries set action = 'created' where action = 'edited'");
      for (const position of edited) await edit(ids[position]);
      await finishPass(org);
      counts.push((await reports(org)).length);
    }
    // The first pass records one fault at once, and the two others at its end.
    expect(counts).toEqual([2, 2, 3, 3, 4]);
  });

  test("that a check by hand has found since is not cleared by an older pass", async () => {
    const { org, ids } = await dueOrg();
    await slice();
    await edit(ids[1]);
    await runCheck(pool, vault, { organizationId: org.id });
    now = Date.now();
    await finishPass(org);
    expect(await countFailedChecks(pool, org.id)).toBe(1);
  });

  test("is recorded in a log that has been deleted whole, and is hidden from customers", async () => {
    const { org } = await dueOrg();
    await tamper("delete from entries; delete from leaves; delete from logs");
    await finishPass(org);
    await seal();
    const [{ id }] = await reports(org);
    expect(await tamper("select id from unsealed")).toEqual([{ id }]);
    expect(await org.log()).toMatchObject({
      problem: expect.stringContaining("rolled back"),
      last_check: { findings: [expect.stringContaining("rolled back")] },
    });
    await finishPass(org);
    expect(await reports(org)).toHaveLength(1);
    const customer = { pool, scope: await tenantScope(pool, org.id) };
    expect((await listEntries(customer, parseList(""))).entries).toEqual([]);
  });

  test("in the search index is looked for again by the next pass", async () => {
    const { org } = await dueOrg();
    await updateIndex(owner, { waitMs: 0, settleMs: 0 });
    await tamper("delete from segment_terms");
    await finishPass(org);
    await finishPass(org);
    expect((await org.log()).last_check.findings).toEqual([expect.stringContaining("reindex")]);
    expect(await reports(org)).toHaveLength(1);
    await tamper("delete from segments");
    await finishPass(org);
    expect(await countFailedChecks(pool)).toBe(0);
  });
});

describe("someone with the database", () => {
  test("who edits the progress to skip a range is reported, and skips nothing", async () => {
    const { org, ids } = await dueOrg();
    await slice();
    await edit(ids[5]);
    await tamper(`update checks set progress = replace(progress, '"leaves"', '"entries"')`);
    await finishPass(org);
    expect((await org.log()).last_check.findings).toEqual([
      FORGED_PROGRESS,
      expect.stringContaining(ids[5]),
    ]);
  });

  test("cannot give one log the progress of another", async () => {
    const { org } = await dueOrg();
    await finishPass(org);
    const other = await newOrg();
    await tamper("update checks set organization_id = $1", [other.id]);
    await slice();
    expect((await other.log()).last_check.findings).toEqual([FORGED_PROGRESS]);
  });

  test("cannot make a log look new by deleting its progress", async () => {
    const { org } = await dueOrg();
    await finishPass(org);
    await tamper("delete from checks");
    expect(await slice()).toBe(1);
  });

  test("cannot hold a pass back by putting earlier progress back", async () => {
    const { org, ids } = await dueOrg();
    await edit(ids[9]);
    const checker = newChecker();
    await slice(checker);
    const [{ progress, tag }] = await tamper("select * from checks");
    for (let count = 0; count < 2; count++) {
      await tamper("update checks set progress = $1, tag = $2", [progress, tag]);
      await slice(checker);
    }
    expect(await reports(org)).toHaveLength(1);
  });

  test("who makes the check fail each time is reported", async () => {
    const { org } = await dueOrg();
    await tamper("alter table leaves rename column salts to renamed");
    onTestFinished(() => tamper("alter table leaves rename column renamed to salts"));
    await finishPass(org);
    expect(onError).toHaveBeenCalledTimes(10);
    expect((await org.log()).last_check.findings).toEqual([UNFINISHED]);
    expect(await reports(org)).toHaveLength(1);
  });

  test("cannot hide that checks are overdue", async () => {
    const { org } = await dueOrg();
    await finishPass(org);
    await tamper("update checks set progress = $1", [
      JSON.stringify({ version: 99, finishedAt: Date.now() }),
    ]);
    expect(await metric("oldest_check_age_seconds")).toBeGreaterThan(29 * 86_400);
    expect(await doctor()).toEqual([expect.stringMatching(`1 log is overdue.*${org.id}`)]);
  });
});

test("the doctor and the metrics are content after a recent pass", async () => {
  const { org } = await dueOrg();
  now = Date.now() - HOUR;
  await finishPass(org);
  expect(await metric("oldest_check_age_seconds")).toBeLessThan(86_400);
  expect([await metric("failed_checks"), await doctor()]).toEqual([0, []]);
});
