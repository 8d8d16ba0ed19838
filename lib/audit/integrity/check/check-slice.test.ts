import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { Sealer } from "../sealer";
import { createSealedTrail, daysAgo } from "../testing/sealed-trail";
import { checkSlice } from "./check-slice";
import { newCheck } from "./check-state";

const { owner, pool, vault, tamper, seal, newOrg, forge } = await createSealedTrail();

const WILMA = { id: randomUUID(), name: "Wilma Quist" };

/** Twenty entries: the organization's, nine that are old, and ten of Wilma's. */
async function sealedOrg() {
  const org = await newOrg(9, { at: daysAgo(100) });
  await org.addContacts(10, { actor: WILMA });
  await seal();
  const leaves = await org.leaves();
  return { org, leaves, ids: leaves.map(({ entryId }) => entryId) };
}

/** Checks four rows at a time through JSON, and runs `between[n]` after the nth slice. */
async function checkInSlices(org, between = {}) {
  let state = newCheck();
  const stages = new Set();
  for (let slices = 1; state.stage !== "done"; slices++) {
    state = await checkSlice(pool, vault, state, { organizationId: org.id, limit: 4 });
    state = JSON.parse(JSON.stringify(state));
    stages.add(state.stage);
    await between[slices]?.();
  }
  return { ...state, stages };
}

const markPurged = async (id, by) => {
  await tamper("delete from entries where id = $1", [id]);
  await tamper("update leaves set purged_by = $2 where entry_id = $1", [id, by]);
};

async function purge(org) {
  await org.keepFor(30);
  await seal();
  expect((await org.cleanUp()).deleted).toBe(10);
}

const eraseWilma = async (org) =>
  expect((await org.erase({ id: WILMA.id, type: "user" })).erased).toBe(10);

const TAMPERINGS = {
  "edits and deletions": async ({ ids }) => {
    await tamper("update entries set action = 'x' where id = any($1)", [[ids[3], ids[19]]]);
    await tamper("delete from entries where id = $1", [ids[4]]);
  },
  "leaves deleted at a slice's edge": () => tamper("delete from leaves where position in (3, 4)"),
  "entries slipped in": async ({ ids }) => {
    for (const created_at of ["-infinity", daysAgo(3), "infinity"])
      await forge(ids[1], { created_at });
  },
  "a rewritten log": async ({ org, ids }) => {
    await tamper("update entries set user_name = 'Mallory' where id = $1", [ids[2]]);
    await org.rehash();
  },
  "a deleted log": () => tamper("delete from entries; delete from leaves; delete from logs"),
  "a purge with no receipt": async ({ ids }) => {
    const by = randomUUID();
    for (const id of [ids[1], ids[17]]) await markPurged(id, by);
  },
  "a later addition to a real purge": async ({ org, ids }) => {
    await purge(org);
    await markPurged(ids[18], (await org.entries("action=purged"))[0].id);
  },
  "an entry deleted from the queue": async ({ org }) => {
    await org.addContacts(1);
    await tamper("delete from entries where id in (select id from unsealed)");
  },
};

test.each(Object.entries(TAMPERINGS))("slices find what verify does in %s", async (_, harm) => {
  const made = await sealedOrg();
  await harm(made);
  const whole = (await made.org.verify()).findings;
  const { findings } = await checkInSlices(made.org);
  expect(whole.count).toBeGreaterThan(0);
  expect([findings.count, findings.named.toSorted()]).toEqual([
    whole.count,
    whole.named.toSorted(),
  ]);
});

test("receipts that span slices add up without a recount", async () => {
  const { org } = await sealedOrg();
  await purge(org);
  await eraseWilma(org);
  await seal();
  const { findings, purged, erased, stages } = await checkInSlices(org);
  expect([findings.named, purged, erased]).toEqual([[], 10, 10]);
  expect(stages).not.toContain("receipts");
});

describe("there is no false alarm when, between two slices,", () => {
  test.each([
    ["a purge", 1, purge],
    ["an erasure", 3, eraseWilma],
  ])("%s takes leaves on both sides", async (_, slice, change) => {
    const { org } = await sealedOrg();
    const { findings, stages } = await checkInSlices(org, { [slice]: () => change(org) });
    expect(findings.named).toEqual([]);
    expect(stages).toContain("receipts");
  });

  test("the key is rotated and the log grows", async () => {
    const { org } = await sealedOrg();
    async function grow() {
      await vault.rotateKey();
      await org.addContacts(3);
      await seal();
    }
    const { findings, checked } = await checkInSlices(org, { 2: grow, 7: grow });
    expect([findings.named, checked]).toEqual([[], 23]);
  });

  test("a restore is accepted, and not yet signed", async () => {
    const { org } = await sealedOrg();
    const restore = await org.backUp();
    await org.addContacts(10);
    await seal();
    async function accept() {
      await restore();
      expect(await new Sealer(owner, vault).acceptRestore(org.id, async () => {})).toBe(true);
    }
    const { findings, checked } = await checkInSlices(org, { 6: accept });
    expect([findings.named, checked]).toEqual([[], 20]);
  });
});

test("a rollback to before the check's position is found", async () => {
  const { org } = await sealedOrg();
  const restore = await org.backUp();
  await org.addContacts(10);
  await seal();
  const { findings } = await checkInSlices(org, { 6: restore });
  expect(findings.named).toContainEqual(expect.stringContaining("rolled back"));
});
