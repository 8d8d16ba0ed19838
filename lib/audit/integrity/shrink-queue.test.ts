import { expect, test } from "vitest";
import { queueBytes, shrinkQueue } from "./shrink-queue";
import { createSealedTrail } from "./testing/sealed-trail";

const { owner, newOrg, seal } = await createSealedTrail();

const WASTEFUL = 2 ** 20;
const bytes = async () => (await queueBytes(owner)).total;
const addBacklog = () =>
  owner.query(
    "insert into trailbook_audit.unsealed select gen_random_uuid(), 'import' from generate_series(1, 30000)",
  );
const clearBacklog = () =>
  owner.query("delete from trailbook_audit.unsealed where organization_id = 'import'");

test("a queue shrinks once its backlog is gone, and loses nothing that waits", async () => {
  const org = await newOrg(3);
  await addBacklog();
  const grown = await bytes();
  await shrinkQueue(owner, WASTEFUL);
  expect(await bytes()).toBe(grown);

  await clearBacklog();
  // A transaction in another test's database can keep the dead rows for a moment.
  await expect
    .poll(() => shrinkQueue(owner, WASTEFUL).then(bytes), { timeout: 60_000 })
    .toBeLessThan(grown / 10);
  await seal();
  expect([Number((await org.log()).size), await org.findings()]).toEqual([4, []]);
});

test("it gives way to an open transaction, and shrinks later", async () => {
  await addBacklog();
  await clearBacklog();
  await owner.query("vacuum (truncate true) trailbook_audit.unsealed");
  const writer = await owner.connect();
  await writer.query("begin; lock trailbook_audit.unsealed in row exclusive mode");
  await shrinkQueue(owner, WASTEFUL);
  expect(await bytes()).toBeGreaterThan(WASTEFUL);

  await writer.query("commit");
  writer.release();
  await expect
    .poll(() => shrinkQueue(owner, WASTEFUL).then(bytes), { timeout: 60_000 })
    .toBeLessThan(WASTEFUL);
});

test("it shrinks when a vacuum has already cleared all but the backlog's end", async () => {
  await addBacklog();
  await owner.query("insert into trailbook_audit.unsealed values (gen_random_uuid(), 'last')");
  await clearBacklog();
  await owner.query("vacuum trailbook_audit.unsealed");
  await owner.query("delete from trailbook_audit.unsealed where organization_id = 'last'");
  await expect
    .poll(() => shrinkQueue(owner, WASTEFUL).then(bytes), { timeout: 60_000 })
    .toBeLessThan(WASTEFUL);
});
