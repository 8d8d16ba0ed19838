import { describe, expect, inject, onTestFinished, test } from "vitest";
import { runCheck } from "./run-check";
import { Sealer } from "./sealer";
import { newKeyFile, Signer } from "./signer";
import { createSealedTrail, daysAgo } from "./testing/sealed-trail";
import { WRONG_KEY } from "./trusted-tree";

const { owner, pool, vault, tamper, seal, newOrg, forge } = await createSealedTrail();

async function sealedOrg(contacts = 4, context = {}) {
  const org = await newOrg(contacts, context);
  await seal();
  const leaves = await org.leaves();
  return { org, leaves, ids: leaves.map(({ entryId }) => entryId) };
}

const finding = (...words) => expect.stringMatching(words.join(".*"));
const remove = (id) => tamper("delete from entries where id = $1", [id]);

test("an untouched log verifies, and the check is noted", async () => {
  const { org } = await sealedOrg(40);
  await org.addContacts(2);
  expect(await runCheck(pool, vault, { organizationId: org.id })).toMatchObject({
    findings: { count: 0 },
    checked: 41,
    unsealed: 2,
  });
  expect((await org.log()).last_check).toMatchObject({ checked: 41, finding_count: 0 });
});

const EDITS = {
  uuid: () => `'${crypto.randomUUID()}'`,
  text: (column) => `coalesce(${column}, '') || 'x'`,
  integer: (column) => `coalesce(${column}, 0) + 1`,
  jsonb: (column) => `coalesce(${column}, '[]') || '[1]'`,
  "timestamp with time zone": (column) =>
    `(coalesce(${column} at time zone 'UTC', '2020-01-01') + interval '1 millisecond') at time zone 'UTC'`,
};
const { rows: columns } = await owner.query(
  "select column_name, data_type from information_schema.columns where table_schema = 'trailbook_audit' and table_name = 'entries'",
);
const FULL_CONTEXT = {
  actor: {
    id: "ada",
    email: "ada@example.com",
    role: "admin",
    impersonator: { id: "bo", name: "Bo" },
    details: { a: 1 },
  },
  request: {
    id: "r",
    ip: "192.0.2.1",
    userAgent: "UA",
    sessionId: "s",
    country: "FR",
    region: "IDF",
    city: "Paris",
  },
};

test("the columns that are edited below are the table's", () => {
  expect(columns.map(({ column_name }) => column_name)).toContain("retention_days");
});

// Citus refuses to change the column that it distributes by.
const editable = columns.filter(
  ({ column_name }) => !inject("citus") || column_name !== "organization_id",
);

test.each(editable)("an edit of $column_name is found", async ({ column_name, data_type }) => {
  const { org, ids } = await sealedOrg(1, FULL_CONTEXT);
  await tamper(
    `update entries set ${column_name} = ${EDITS[data_type](column_name)} where id = $1`,
    [ids[1]],
  );
  expect(await org.findings()).toContainEqual(finding(ids[1], "was (changed|deleted)"));
});

test.each([
  [
    "a value inside the changes",
    `changes = replace(changes::text, 'Contact 0', 'Contact 9')::jsonb`,
  ],
  ["a field's name", `changes = jsonb_set(changes, '{0,field}', '"other"')`],
  ["a whole part to null", "user_name = null, user_email = null"],
  ["two values trading places", "region = city, city = region"],
  ["the time to infinity", "created_at = 'infinity'"],
  ["a number that JSON cannot hold", `details = '{"a": 1e999}'`],
  ["the changes to something that is no list", `changes = '"x"'`],
])("an edit of %s is found", async (_, edit) => {
  const { org, ids } = await sealedOrg(1, FULL_CONTEXT);
  await tamper(`update entries set ${edit} where id = $1`, [ids[1]]);
  expect(await org.findings()).toEqual([finding(ids[1], "was changed")]);
});

describe.each([
  ["the oldest", 0],
  ["a middle", 2],
  ["the newest", 4],
])("deleting %s entry is found", (_, position) => {
  test("and named", async () => {
    const { org, ids } = await sealedOrg();
    await remove(ids[position]);
    expect(await org.findings()).toEqual([finding(ids[position], "was deleted")]);
  });

  test("when its leaf goes too", async () => {
    const { org, ids } = await sealedOrg();
    await remove(ids[position]);
    await tamper("delete from leaves where entry_id = $1", [ids[position]]);
    expect(await org.findings()).toContainEqual(
      finding("has 4 entries, and the kept checkpoint has 5"),
    );
  });

  test("when the log is rebuilt without it", async () => {
    const { org, ids } = await sealedOrg();
    await remove(ids[position]);
    await org.rehash();
    await tamper("update logs set checkpoint = null, checkpoint_size = 0");
    expect(await org.findings()).toContainEqual(
      finding("has 4 entries, and the kept checkpoint has 5"),
    );
  });
});

test("deleting an entry that waits to be sealed is found, before sealing and after", async () => {
  const org = await newOrg(1);
  const [{ id }] = await org.entries();
  await remove(id);
  expect(await org.findings()).toEqual([finding(id, "was deleted")]);
  await seal();
  expect(await org.findings()).toEqual([finding(id, "was deleted")]);
});

describe("an entry inserted into the past is found", () => {
  test("by itself", async () => {
    const { org, ids } = await sealedOrg();
    const id = await forge(ids[1], { created_at: daysAgo(3) });
    expect(await org.findings()).toEqual([finding(id, "was inserted")]);
  });

  test("when it is queued, before sealing and after", async () => {
    const { org, ids } = await sealedOrg();
    await vault.saveHighWaterMark(new Date());
    const id = await forge(ids[1], { created_at: daysAgo(3) }, { queued: true });
    expect(await org.findings()).toEqual([finding(id, "was slipped in")]);
    await new Sealer(owner, vault).drain();
    expect(await org.findings()).toEqual([finding(id, "position 5", "was slipped in")]);
  });

  test("when it is queued, and the sealer's backdated flag is cleared", async () => {
    const { org, ids } = await sealedOrg();
    await vault.saveHighWaterMark(new Date());
    const id = await forge(ids[1], { created_at: daysAgo(3) }, { queued: true });
    await new Sealer(owner, vault).drain();
    await tamper("update leaves set backdated = false");
    expect(await org.findings()).toEqual([finding(id, "was changed")]);
  });

  test("when it is given a leaf and the tree is recomputed", async () => {
    const { org, ids } = await sealedOrg();
    const id = await forge(ids[1], { created_at: daysAgo(3) });
    await tamper(
      "insert into leaves (organization_id, position, entry_id, backdated, hash, seed) values ($1, 5, $2, false, '', 'seed')",
      [org.id, id],
    );
    await org.rehash();
    expect(await org.findings()).toEqual([WRONG_KEY]);
  });
});

test("two entries that swap times are both named", async () => {
  const { org, leaves, ids } = await sealedOrg();
  for (const [to, from] of [
    [0, 3],
    [3, 0],
  ])
    await tamper("update entries set created_at = $2 where id = $1", [
      ids[to],
      leaves[from].entry.created_at,
    ]);
  expect(await org.findings()).toEqual([finding(ids[0]), finding(ids[3])]);
});

test("two entries that swap places in the log are both named", async () => {
  const { org, ids } = await sealedOrg();
  for (const [from, to] of [
    [1, 9],
    [2, 1],
    [9, 2],
  ])
    await tamper("update leaves set position = $2 where position = $1", [from, to]);
  expect((await org.findings()).slice(0, 2)).toEqual([
    finding(ids[2], "moved"),
    finding(ids[1], "moved"),
  ]);
});

test("an edit with every hash recomputed is found by the kept checkpoint", async () => {
  const { org, ids } = await sealedOrg(17);
  await tamper("update entries set user_name = 'Mallory' where id = $1", [ids[2]]);
  await org.rehash();
  await tamper("update logs set checkpoint = null");
  expect(await org.findings()).toEqual([WRONG_KEY, finding("do not match the kept checkpoint")]);
});

test("an altered inner hash is found", async () => {
  const { org } = await sealedOrg(17);
  await tamper("update leaves set nodes = sha256('') where nodes is not null");
  expect(await org.findings()).toEqual([finding("do not add up, from position 15")]);
});

test("a checkpoint signed with another key is found", async () => {
  const { org } = await sealedOrg();
  const real = (await vault.signer()).openCheckpoint((await org.log()).checkpoint);
  await tamper("update logs set checkpoint = $1", [new Signer(newKeyFile()).signCheckpoint(real)]);
  expect(await org.findings()).toEqual([finding("signature of the database's checkpoint")]);
});

describe("a rollback is found", () => {
  async function rolledBack() {
    const { org } = await sealedOrg();
    const [restore, { checkpoint: before }] = [await org.backUp(), await org.log()];
    await org.addContacts(2);
    await seal();
    const given = (await vault.signer()).openCheckpoint((await org.log()).checkpoint);
    await restore();
    return { org, before, given };
  }

  test("by the vault's checkpoint", async () => {
    const { org } = await rolledBack();
    expect(await org.findings()).toEqual([finding("the kept checkpoint has 7", "rolled back")]);
  });

  test("by an auditor's checkpoint, when the vault went back too and the log has grown since", async () => {
    const { org, before, given } = await rolledBack();
    await vault.keepCheckpoint(org.id, before);
    await org.addContacts(3);
    await seal();
    expect(await org.findings()).toEqual([]);
    expect(await org.findings(given)).toEqual([finding("do not match the given checkpoint")]);
  });

  test("to before the organization existed", async () => {
    const { org } = await sealedOrg();
    await tamper("delete from entries; delete from leaves; delete from logs");
    expect(await org.findings()).toEqual([finding("has 0 entries", "rolled back")]);
  });
});

test("a second entry under a sealed entry's id is found", async () => {
  const { org, ids } = await sealedOrg();
  await tamper("alter table entries drop constraint entries_pkey");
  onTestFinished(() =>
    tamper("delete from entries; alter table entries add primary key (organization_id, id)"),
  );
  await forge(ids[1], { id: ids[1], action: "deleted" });
  expect(await org.findings()).toContainEqual(finding(ids[1], "was changed"));
});

test("a check names the first hundred findings and counts the rest", async () => {
  const { org } = await sealedOrg(110);
  await tamper("update entries set action = 'x'");
  const { count, named } = (await org.verify()).findings;
  expect([count, named.length]).toEqual([111, 100]);
});
