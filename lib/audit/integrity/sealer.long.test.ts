import { mkdir, rm } from "node:fs/promises";
import path from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Sealer } from "./sealer";
import { checkCheckpoint } from "./testing/outside-verifier";
import { createSealedTrail } from "./testing/sealed-trail";
import { WRONG_KEY } from "./trusted-tree";
import { Vault } from "./vault";
import { verifyLog } from "./verify-log";

const { owner, pool, vault, tamper, seal, newOrg } = await createSealedTrail();

const otherInstance = (database = owner) => new Sealer(database, new Vault(vault.folder));
const RENAME = "update trailbook.contacts set name = gen_random_uuid() where id = $1";
const INSERT = "insert into trailbook.contacts (organization_id, name) values ($1, 'Late')";

async function expectSigned(org, size) {
  const verdict = await verifyLog(pool, new Vault(vault.folder), { organizationId: org.id });
  expect(verdict).toMatchObject({ findings: { named: [] }, checked: size, unsealed: 0 });
  const { checkpoint, problem } = await org.log();
  expect(checkCheckpoint(checkpoint, await org.key()).size).toBe(size);
  expect([await vault.checkpoint(org.id), problem]).toEqual([checkpoint, null]);
}

async function openTransaction() {
  const client = await owner.connect();
  onTestFinished(() => client.release(true));
  await client.query("begin");
  return client;
}

test("each organization gets a log of its own, over several chunks", async () => {
  const [big, small] = [await newOrg(1050), await newOrg(2)];
  await seal();
  await expectSigned(big, 1051);
  await expectSigned(small, 3);
});

test("one organization's backlog does not keep another waiting, or raise the high-water mark", async () => {
  const big = await newOrg(1);
  await seal();
  await rm(path.join(vault.folder, "sealed-until"), { force: true });
  await tamper(
    `with copies as (
       insert into entries select copy.* from entries entry, generate_series(1, 5001) n,
         jsonb_populate_record(entry, jsonb_build_object('id', lpad(n::text, 32, '0'))) copy
       where entry.resource_type = 'contact'
       returning id, organization_id
     ) insert into unsealed select * from copies`,
  );
  const [small, sealer] = [await newOrg(2), otherInstance()];
  expect(await sealer.round()).toBe(true);
  await expectSigned(small, 3);
  expect([(await big.log()).checkpoint_size, await vault.highWaterMark()]).toEqual([
    5002,
    undefined,
  ]);
  expect(await sealer.round()).toBe(false);
  await expectSigned(big, 5003);
});

test("a sealer that is overtaken before it signs does not take the checkpoint back", async () => {
  const org = await newOrg(1);
  let begun = 0;
  const overtaken = interruptedAt(
    (text) => /^begin/.test(text) && ++begun === 2,
    () => org.addContacts(1).then(() => otherInstance().drain()),
  );
  await otherInstance(overtaken).round();
  await expectSigned(org, 3);
});

test("50 writers in opposite orders and three sealers make one log, with no deadlock", async () => {
  const org = await newOrg(2);
  const ids = (await org.entries("resource_type=contact")).map((entry) => entry.resource_id);
  let isWriting = true;
  const sealers = [1, 2, 3].map(async () => {
    for (const sealer = otherInstance(); isWriting;) await sealer.drain();
  });
  // Each also has rows of its own, taken in one transaction: only auditing could make those collide.
  const writers = Array.from({ length: 50 }, async (_, n) => {
    for (const id of n % 2 ? ids : ids.toReversed()) await pool.query(RENAME, [id]);
    const steps = ["contacts", "teams"].map(
      (table) =>
        `insert into trailbook.${table} (organization_id, name) values ('${org.id}', '${n}')`,
    );
    await pool.query((n % 2 ? steps : steps.toReversed()).join(";"));
  });
  await Promise.all([Promise.all(writers).finally(() => (isWriting = false)), ...sealers]);
  await otherInstance().drain();
  await expectSigned(org, 203);
});

test("sealers that start at once seal each entry once", async () => {
  const org = await newOrg(30);
  await Promise.all([1, 2, 3, 4].map(() => otherInstance().drain()));
  await expectSigned(org, 31);
});

test("a writer does not wait for a sealer that is in the middle of a batch", async () => {
  const org = await newOrg(1);
  const pausing = interruptedAt(
    (text) => text === "commit",
    () => org.addContacts(1),
  );
  await otherInstance(pausing).round();
  expect(await org.verify()).toMatchObject({ checked: 2, unsealed: 1 });
});

test("an entry whose transaction stays open is sealed once, after later ones", async () => {
  const org = await newOrg();
  const slow = await openTransaction();
  await slow.query(INSERT, [org.id]);
  await org.addContacts(2);
  const sealer = await seal();
  await expectSigned(org, 3);
  await slow.query("commit");
  await sealer.drain();
  await expectSigned(org, 4);
  expect((await org.leaves()).at(-1).entry.resource_name).toBe("Late");
});

describe("the time up to which all is sealed", () => {
  test("moves on once no transaction is open", async () => {
    await newOrg();
    const sealer = await seal();
    await vi.waitUntil(() => sealer.drain().then(() => vault.highWaterMark()), { timeout: 60_000 });
  });

  test("does not pass an open transaction, though nothing has been written since it began", async () => {
    const org = await newOrg();
    const sealer = await seal();
    await rm(path.join(vault.folder, "sealed-until"), { force: true });
    await (await openTransaction()).query(INSERT, [org.id]);
    await sealer.drain();
    await sealer.drain();
    expect(await vault.highWaterMark()).toBeUndefined();
  });

  test("is not set while there is no log, so that a history can still be seeded", async () => {
    const sealer = otherInstance();
    await sealer.drain();
    const org = await newOrg();
    await sealer.drain();
    await expectSigned(org, 1);
  });
});

/** The owner's pool, with `interrupt` run once, before the first statement of a transaction that `isThere`. */
function interruptedAt(isThere, interrupt) {
  let isDone = false;
  return {
    query: (...args) => owner.query(...args),
    async connect() {
      const client = await owner.connect();
      return {
        release: (broken) => client.release(broken),
        async query(text, values) {
          if (!isDone && (isDone = isThere(text))) await interrupt();
          return client.query(text, values);
        },
      };
    },
  };
}

test("a sealer that dies at any statement leaves a log that verifies, and the next finishes it", async () => {
  const org = await newOrg();
  await seal();
  let step = 0;
  for (let hasDied = true; hasDied;) {
    await org.addContacts(1);
    let left = step++;
    const dying = interruptedAt(
      () => left-- === 0,
      () => Promise.reject(new Error("Killed")),
    );
    hasDied = await otherInstance(dying)
      .drain()
      .then(
        () => false,
        ({ message }) => message === "Killed",
      );
    expect(await org.findings(), `killed at statement ${step}`).toEqual([]);
    await otherInstance().drain();
    await expectSigned(org, 1 + step);
  }
  expect(step).toBeGreaterThan(10);
});

test("a sealer that is cut off while it holds the lock does not stop the others", async () => {
  const org = await newOrg(1);
  const frozen = interruptedAt(
    (text) => text === "commit",
    () => otherInstance().drain(),
  );
  await expect(new Sealer(frozen, vault, 2000).drain()).rejects.toThrow();
  await otherInstance().drain();
  await expectSigned(org, 2);
});

test("a checkpoint that cannot be kept is not published, and the other logs go on", async () => {
  const [org, other] = [await newOrg(), await newOrg()];
  const blocked = path.join(vault.folder, `${org.id}.checkpoint`);
  await mkdir(blocked);
  const sealer = otherInstance();
  await expect(sealer.drain()).rejects.toThrow(/EISDIR/);
  expect((await org.log()).checkpoint).toBeNull();
  await expectSigned(other, 1);
  await rm(blocked, { recursive: true });
  await sealer.drain();
  await expectSigned(org, 1);
});

async function rolledBack() {
  const org = await newOrg(2);
  await seal();
  await org.addContacts(1);
  const restore = await org.backUp();
  await org.addContacts(2);
  await seal();
  await restore();
  return { org, restore };
}

describe("the sealer signs nothing more of a log", () => {
  async function expectRefusal(org, message) {
    const [kept, other] = [await vault.checkpoint(org.id), await newOrg(1)];
    await org.addContacts(5);
    const { faults } = await seal();
    expect([...faults.keys()]).toEqual([org.id]);
    expect((await org.log()).problem).toMatch(message);
    expect(await vault.checkpoint(org.id)).toBe(kept);
    await expectSigned(other, 2);
  }

  test("that was rolled back", async () => expectRefusal((await rolledBack()).org, /rolled back/));

  test("that was swapped for another history which this key once sealed", async () => {
    const org = await newOrg();
    await seal();
    const [toStart, { checkpoint }] = [await org.backUp(), await org.log()];
    await org.addContacts(3);
    await seal();
    const toFork = await org.backUp();
    await toStart();
    await vault.keepCheckpoint(org.id, checkpoint);
    await org.addContacts(2);
    await seal();
    await toFork();
    await expectRefusal(org, /does not continue/);
  });

  test.each([
    ["that was wiped", "delete from leaves; delete from logs", /rolled back/],
    ["whose hashes were altered", "update leaves set hash = sha256('')", /hashes were altered/],
    ["that was given a new epoch", "update logs set epoch = 2", WRONG_KEY],
    [
      "that has a leaf in the way",
      "insert into leaves select 3, gen_random_uuid(), false, organization_id, hash from leaves limit 1",
      /not sealed by us/,
    ],
  ])("%s", async (_, statement, message) => {
    const org = await newOrg(2);
    await seal();
    await tamper(statement);
    await expectRefusal(org, message);
  });

  test("that was rewritten with every hash recomputed", async () => {
    const org = await newOrg(2);
    await seal();
    await tamper("update entries set user_name = 'Mallory'");
    await org.rehash();
    await expectRefusal(org, WRONG_KEY);
  });
});

test("an entry with no canonical form fails the check, and does not stop the sealer", async () => {
  const org = await newOrg(2);
  const [{ id }] = await org.entries();
  await tamper(`update entries set details = '{"a": 1e999}' where id = $1`, [id]);
  await seal();
  expect(await org.verify()).toMatchObject({
    checked: 3,
    findings: { named: [expect.stringContaining(id)] },
  });
});

test("a running sealer signs with a rotated key, and earlier checkpoints and receipts still verify", async () => {
  const org = await newOrg(2);
  await org.keepFor(30);
  const sealer = await seal();
  const [{ checkpoint }, oldKey] = [await org.log(), await org.key()];
  await org.cleanUp();
  await sealer.drain();
  await new Vault(vault.folder).rotateKey();
  await sealer.drain();
  expect(await org.key()).not.toBe(oldKey);
  await expectSigned(org, 5);
  const given = (await vault.signer()).openCheckpoint(checkpoint);
  expect([given.size, await org.findings(given)]).toEqual([4, []]);
});

describe("accepting a restore", () => {
  const accept = (org, record = async () => {}) => otherInstance().acceptRestore(org.id, record);

  test("goes on under a new origin, and hands over the checkpoint that was abandoned", async () => {
    const { org } = await rolledBack();
    const [kept, record] = [await vault.checkpoint(org.id), vi.fn()];
    await vault.saveHighWaterMark(new Date(Date.now() + 3_600_000));
    expect(await accept(org, record)).toBe(true);
    await otherInstance().drain();
    expect(record).toHaveBeenCalledExactlyOnceWith(expect.anything(), kept);
    expect(await org.key()).toContain(`/${org.id}/2+`);
    await expectSigned(org, 4);
    expect(await org.findings((await vault.signer()).openCheckpoint(kept))).not.toEqual([]);
  });

  test("twice from one backup never uses an origin again", async () => {
    const { org, restore } = await rolledBack();
    await accept(org);
    await seal();
    await restore();
    await accept(org);
    expect((await org.log()).epoch).toBe(3);
  });

  test("in another process clears a running sealer's fault", async () => {
    const { org } = await rolledBack();
    const running = await seal();
    await accept(org);
    await seal();
    running.faults.get(org.id).at = 0;
    await running.drain();
    expect(running.faults.size).toBe(0);
  });

  test("leaves alone a log that is not behind", async () => {
    const org = await newOrg(1);
    await seal();
    expect([await accept(org), (await org.log()).epoch]).toEqual([false, 1]);
  });

  test("is refused for a log that was rewritten", async () => {
    const { org } = await rolledBack();
    await tamper("update entries set user_name = 'Mallory'");
    await org.rehash();
    await expect(accept(org)).rejects.toThrow(WRONG_KEY);
  });
});
