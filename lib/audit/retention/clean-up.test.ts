import { describe, expect, test } from "vitest";
import { Sealer } from "../integrity/sealer";
import { createSealedTrail, daysAgo } from "../integrity/testing/sealed-trail";
import { liftHold, listHolds, placeHold, readRetention, setRetention } from "./policy";

const { owner, pool, vault, tamper, seal, newOrg, forge } = await createSealedTrail();

/** It keeps 90 days. Its own entry and the `old` contacts are past that; one contact is just within. */
async function orgWithPast(old = 3) {
  const org = await newOrg(old, { at: daysAgo(90.01) });
  await org.add("contact", { name: "Young" }, { at: daysAgo(89.99) });
  await org.keepFor(90);
  await seal();
  return org;
}

const deleted = async (org, options) => (await org.cleanUp(options)).deleted;
const set = (org, days) => org.as(() => setRetention(pool, days));

describe("a period", () => {
  test("is forever unless one is set", async () => {
    const org = await newOrg();
    await seal();
    expect(await org.cleanUp()).toEqual({ deleted: 0, retained_from: null, dry_run: false });
  });

  test("is recorded in each entry as it was when the entry was written", async () => {
    const org = await newOrg(1);
    await org.keepFor(90);
    await org.addContacts(1);
    await set(org, 365);
    await org.addContacts(1);
    const entries = await org.entries("resource_type=contact");
    expect(entries.map((entry) => entry.retention_days)).toEqual([365, 90, null]);
  });

  test.each([
    [6.99, null, 0],
    [7.01, 30, 1],
  ])("that was shortened %d days ago is %s", async (ago, days, count) => {
    const org = await newOrg();
    await org.as(() => setRetention(owner, 30), { at: daysAgo(ago) });
    await seal();
    expect([(await readRetention(pool, org.id)).days, await deleted(org)]).toEqual([days, count]);
  });

  test("that is shorter is announced for seven days on, in an entry too", async () => {
    const org = await newOrg();
    await set(org, 30);
    const [entry] = await org.entries();
    const from = new Date(Date.parse(entry.created_at) + 7 * 86_400_000);
    expect((await readRetention(pool, org.id)).next).toEqual({ days: 30, from });
    expect(entry.summary).toBe("Ada set entries to be kept for 30 days");
  });

  test("that is shortened again does not inherit the days already waited", async () => {
    const org = await newOrg();
    await org.as(() => setRetention(owner, 365), { at: daysAgo(6) });
    await set(org, 30);
    expect(+(await readRetention(pool, org.id)).next.from).toBeGreaterThan(+daysAgo(-6));
  });

  test("that was announced can be called off", async () => {
    const org = await newOrg();
    await set(org, 30);
    await set(org, null);
    expect(await readRetention(pool, org.id)).toEqual({ days: null, retainedFrom: null });
  });

  test("cannot be under 30 days", async () => {
    await expect(set(await newOrg(), 29)).rejects.toThrow(/check constraint/);
  });
});

describe("cleanup", () => {
  test("deletes what its dry run said, of its own organization, and the log still verifies", async () => {
    const [org, other] = [await orgWithPast(), await orgWithPast()];
    const before = await org.entries();
    expect(await org.cleanUp({ dryRun: true })).toMatchObject({ deleted: 4, dry_run: true });
    expect(await org.entries()).toEqual(before);
    expect([await deleted(org), await deleted(org)]).toEqual([4, 0]);
    await seal();
    expect((await org.entries()).map(({ event }) => event)).toEqual([
      "audit_log.purged",
      "retention.updated",
      "contact.created",
    ]);
    expect(await org.verify()).toMatchObject({ findings: { named: [] }, purged: 4, unsealed: 0 });
    expect(await other.entries()).toHaveLength(before.length);
  });

  test("verifies, and deleting the oldest entry by hand afterwards does not", async () => {
    const org = await orgWithPast();
    await org.cleanUp();
    expect(await org.findings()).toEqual([]);
    const { id } = (await org.entries()).at(-1);
    await tamper("delete from entries where id = $1", [id]);
    expect(await org.findings()).toEqual([expect.stringContaining(id)]);
  });

  test("stops between batches with a log that verifies, and resumes", async () => {
    const [org, stop] = [await orgWithPast(2010), new AbortController()];
    expect(await deleted(org, { dryRun: true })).toBe(2011);
    expect(await deleted(org, { stop: stop.signal, onProgress: () => stop.abort() })).toBe(2000);
    expect(await org.findings()).toEqual([]);
    expect(await deleted(org)).toBe(11);
    expect(await org.verify()).toMatchObject({ findings: { named: [] }, purged: 2011 });
  });

  test("goes on past a whole batch that is held", async () => {
    const org = await newOrg(1, { at: daysAgo(95) });
    const [{ id, resource_id }] = await org.entries("resource_type=contact");
    await tamper(
      `with copies as (
         insert into entries select copy.* from entries entry, generate_series(1, 4000) n,
           jsonb_populate_record(entry, jsonb_build_object('id', lpad(n::text, 32, '0'))) copy
         where entry.id = $1 returning id, organization_id
       ) insert into unsealed select * from copies`,
      [id],
    );
    await org.addContacts(2, { at: daysAgo(92) });
    await org.keepFor(90);
    await hold(org, "record", resource_id);
    await seal();
    const progress = [];
    await org.cleanUp({ onProgress: (count) => progress.push(count) });
    expect(progress).toEqual([1, 1, 3]);
  });

  test("deletes each entry once when it runs twice at once", async () => {
    const org = await orgWithPast();
    expect((await Promise.all([deleted(org), deleted(org)])).sort()).toEqual([0, 4]);
  });

  test("keeps old receipts, which the log needs", async () => {
    const org = await orgWithPast();
    const [, { entry }] = await org.leaves();
    await forge(
      entry.id,
      { resource_type: "audit_log", action: "purged", operation: null },
      { queued: true },
    );
    await seal();
    expect(await deleted(org)).toBe(4);
  });

  test("keeps an entry that was slipped in", async () => {
    const org = await orgWithPast();
    await vault.saveHighWaterMark(new Date());
    const id = await forge((await org.leaves())[1].entryId, {}, { queued: true });
    await new Sealer(owner, vault).drain();
    expect([await deleted(org), await org.findings()]).toEqual([4, [expect.stringContaining(id)]]);
  });

  const AGE =
    "update entries set created_at = '2001-01-01' where resource_name = 'Young' returning id";

  test("keeps an entry that was made to look old", async () => {
    const org = await orgWithPast();
    const [{ id }] = await tamper(AGE);
    expect([await deleted(org), await org.findings()]).toEqual([4, [expect.stringContaining(id)]]);
  });

  test("does not cover for an entry whose leaf was made to look old too, and then put back", async () => {
    const org = await orgWithPast();
    const [{ hash, index }, { root }] = [(await org.leaves())[4], await org.log()];
    await tamper(AGE);
    await org.rehash();
    expect(await deleted(org)).toBe(5);
    await tamper("update leaves set hash = $1 where position = $2", [hash, index]);
    await tamper("update logs set root = $1", [root]);
    expect(await org.findings()).toEqual([expect.stringMatching(/no signed receipt/)]);
  });
});

describe("the application's role", () => {
  const purge = (org, ids) =>
    pool.query(
      `select trailbook_audit.set_context('{"actor_type": "system", "organization_id": "${org.id}"}');
       select trailbook_audit.purge_entries('{${ids}}', '{}')`,
    );

  test("cannot purge a young entry, alone or among old ones", async () => {
    const org = await orgWithPast();
    const ids = (await org.leaves()).map(({ entryId }) => entryId);
    for (const chosen of [[ids[4]], [ids[1], ids[4]]])
      await expect(purge(org, chosen)).rejects.toThrow(/keeps some of these/);
    expect(await org.entries()).toHaveLength(6);
  });

  test("cannot purge another organization's entry", async () => {
    const [org, other] = [await orgWithPast(), await orgWithPast()];
    await expect(purge(org, [(await other.leaves())[1].entryId])).rejects.toThrow(/keeps some/);
  });

  test("cannot purge a held entry", async () => {
    const org = await orgWithPast();
    await hold(org, "organization", null);
    await expect(purge(org, [(await org.leaves())[1].entryId])).rejects.toThrow(/keeps some/);
  });

  test("cannot backdate a shorter period", async () => {
    const org = await newOrg();
    await expect(org.as(() => setRetention(pool, 30), { at: daysAgo(8) })).rejects.toThrow(
      /Only the owner/,
    );
  });

  test.each(["entries", "unsealed", "leaves", "logs", "retention", "holds"])(
    "cannot write to %s",
    async (name) => {
      const table = `trailbook_audit.${name}`;
      for (const statement of [
        `insert into ${table} default values`,
        `update ${table} set organization_id = organization_id`,
        `delete from ${table}`,
        `truncate ${table}`,
      ])
        await expect(pool.query(`set local trailbook.amending = on; ${statement}`)).rejects.toThrow(
          /permission denied/,
        );
    },
  );
});

function hold(org, kind, subject_id) {
  return org.as(() => placeHold(pool, { name: "Case 7", reason: "A dispute", kind, subject_id }));
}

describe("a hold", () => {
  const at = daysAgo(100);

  async function orgWithPeople() {
    const org = await newOrg();
    const user = await org.add(
      "user",
      { name: "Member", email: `${org.id}@example.com`, passwordHash: "x" },
      { at },
    );
    await org.add("team", { name: "Team", members: { create: { userId: user.id } } }, { at });
    await org.add("contact", { name: "By Bo" }, { at, actor: { id: "bo" } });
    await org.add(
      "contact",
      { name: "By Bo as Cy" },
      { at, actor: { id: "cy", impersonator: { id: "bo", name: "Bo" } } },
    );
    await org.keepFor(30);
    await seal();
    return { org, user };
  }

  test.each([
    ["organization", () => null, 6],
    ["actor", () => "bo", 2],
    ["record", (user) => user.id, 2],
  ])(
    "of the kind %s keeps its entries from cleanup until it is lifted",
    async (kind, subjectOf, kept) => {
      const { org, user } = await orgWithPeople();
      const id = await hold(org, kind, subjectOf(user));
      expect([await deleted(org, { dryRun: true }), await deleted(org)]).toEqual([
        6 - kept,
        6 - kept,
      ]);
      await org.as(() => liftHold(pool, id, "Settled"));
      expect([await deleted(org), await org.findings()]).toEqual([kept, []]);
    },
  );

  test("is placed and lifted in entries, with the reasons", async () => {
    const org = await newOrg();
    const id = await hold(org, "actor", "bo");
    await org.as(() => liftHold(pool, id, "Settled"));
    expect(await org.entries("resource_type=legal_hold")).toMatchObject([
      { action: "lifted", resource_name: "Case 7", reason: "Settled" },
      {
        action: "placed",
        reason: "A dispute",
        metadata: { details: { covers: "actor", subject_id: "bo" } },
      },
    ]);
  });

  test("neither binds another organization nor can be lifted by it", async () => {
    const [org, other] = [await newOrg(), await orgWithPast()];
    const id = await hold(org, "organization", null);
    expect([await other.as(() => liftHold(pool, id, "Mine")), await deleted(other)]).toEqual([
      false,
      4,
    ]);
    expect(await listHolds(pool, org.id)).toHaveLength(1);
  });
});
