import { expect, test, vi } from "vitest";
import { createSealedTrail } from "../audit/integrity/testing/sealed-trail";
import { log } from "../log/log";
import { cleanUpIfDue, sealing } from "./trail-jobs";

const { owner, tamper, seal, newOrg } = await createSealedTrail();

const run = (stop = new AbortController().signal) => cleanUpIfDue(owner, stop);
const passHours = (hours) =>
  tamper("update jobs set ran_at = ran_at - $1 * interval '1 hour'", [hours]);
const purges = (org) => org.entries("action=purged");

async function orgWithExpiredEntry() {
  const org = await newOrg();
  await org.keepFor(30);
  await seal();
  await run();
  return org;
}

test("cleanup does not run before a day has passed", async () => {
  const org = await orgWithExpiredEntry();
  await passHours(23);
  await run();
  expect(await purges(org)).toEqual([]);
});

test("cleanup runs once a day, however many instances try", async () => {
  const org = await orgWithExpiredEntry();
  await passHours(25);
  await Promise.all([run(), run(), run()]);
  expect(await purges(org)).toMatchObject([{ actor_type: "system" }]);
  expect(await purges(await orgWithExpiredEntry())).toEqual([]);
});

test("a run that was stopped is still due", async () => {
  const org = await orgWithExpiredEntry();
  await passHours(25);
  await run(AbortSignal.abort());
  expect(await purges(org)).toEqual([]);
  await run();
  expect(await purges(org)).toHaveLength(1);
});

test("one organization's failure is reported, and the others are still cleaned up", async () => {
  const org = await orgWithExpiredEntry();
  await tamper("insert into retention (organization_id, days) values ('!first', 2000000000)");
  await passHours(25);
  await expect(run()).rejects.toThrow(/out of range/);
  expect(await purges(org)).toHaveLength(1);
});

test("a log's fault is reported once, and again if it comes back", async () => {
  const reported = vi.spyOn(log, "error");
  const sealer = { drain: async () => {}, faults: new Map() };
  const job = sealing(sealer, new AbortController().signal);
  for (const isFaulty of [true, true, false, true]) {
    sealer.faults = new Map(isFaulty ? [["acme", { message: "Rolled back" }]] : []);
    await job();
  }
  expect(reported).toHaveBeenCalledTimes(2);
});
