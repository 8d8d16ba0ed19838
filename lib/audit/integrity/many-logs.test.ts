import { mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import path from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { insertEntries } from "../read/testing/insert-entries";
import { bucketOf, lockLogs } from "../shared/sealer-lock";
import { Sealer } from "./sealer";
import { createSealedTrail } from "./testing/sealed-trail";
import { Vault } from "./vault";
import { verifyLog } from "./verify-log";

const { owner, pool, vault, tamper } = await createSealedTrail();

const instance = (database = owner) => new Sealer(database, new Vault(vault.folder));
const fileOf = (id) => path.join(vault.folder, `${id}.checkpoint`);
const markFile = path.join(vault.folder, "sealed-until");
const tenants = (count) => Array.from({ length: count }, (_, n) => `t${n}`);
const logs = () => tamper("select * from logs order by organization_id");
const signedSizes = async () =>
  Object.fromEntries((await logs()).map((log) => [log.organization_id, +log.checkpoint_size]));
const findings = async (organizationId) =>
  (await verifyLog(pool, new Vault(vault.folder), { organizationId })).findings.named;

async function write(ids, each = 1) {
  const rows = ids.flatMap((id) =>
    Array(each).fill({ organization_id: id, created_at: new Date() }),
  );
  const entries = await insertEntries(owner, "", rows);
  await tamper("insert into unsealed select * from unnest($1::uuid[], $2::text[])", [
    entries.map(({ id }) => id),
    entries.map((entry) => entry.organization_id),
  ]);
}

/** The owner's pool, which shows `watch` each statement first. */
function watched(watch) {
  const through = (target) => async (query, values) => {
    await watch(query.text ?? query);
    return target.query(query, values);
  };
  return {
    query: through(owner),
    async connect() {
      const client = await owner.connect();
      return { query: through(client), release: (broken) => client.release(broken) };
    },
  };
}

test("a thousand logs take a few dozen statements, and each has its checkpoint in its own file", async () => {
  const ids = tenants(1000);
  await write(ids.slice(0, 30), 20);
  await instance().drain();
  await write(ids);
  const watch = vi.fn();
  await instance(watched(watch)).drain();
  expect(watch.mock.calls.length).toBeLessThan(70);
  for (const { organization_id: id, checkpoint, checkpoint_size } of await logs()) {
    expect(await readFile(fileOf(id), "utf8")).toBe(checkpoint);
    expect(+checkpoint_size).toBe(+id.slice(1) < 30 ? 21 : 1);
  }
  for (const id of ["t0", "t29", "t999"]) expect(await findings(id)).toEqual([]);
});

test("idle logs are not written at a start, nor read in a later round", async () => {
  await write(tenants(20));
  await instance().drain();
  const [watch, own] = [vi.fn(), new Vault(vault.folder)];
  const [read, keep] = [vi.spyOn(own, "checkpoint"), vi.spyOn(own, "keepCheckpoints")];
  const sealer = new Sealer(watched(watch), own);
  await sealer.drain();
  await sealer.drain();
  expect([read.mock.calls.length, keep.mock.calls.length]).toEqual([20, 0]);
  expect(watch.mock.calls.join()).not.toMatch(/insert|update|delete/);
});

test("a start finds the idle log that was rolled back", async () => {
  await write(tenants(20));
  await instance().drain();
  await tamper("delete from logs where organization_id = 't7'");
  const sealer = instance();
  await sealer.drain();
  expect([...sealer.faults.keys()]).toEqual(["t7"]);
});

test("faulty logs in a batch stop only themselves", async () => {
  const ids = tenants(12);
  await write(ids);
  await instance().drain();
  await write(ids);
  await tamper(
    `update leaves set hash = sha256('') where organization_id = 't2';
     insert into leaves (organization_id, position, entry_id, backdated, hash) values ('t5', 1, gen_random_uuid(), false, '')`,
  );
  await rm(fileOf("t8"));
  await mkdir(fileOf("t8"));
  const sealer = instance();
  await expect(sealer.drain()).rejects.toThrow(/EISDIR/);
  expect([...sealer.faults.keys()].sort()).toEqual(["t2", "t5"]);
  expect(await signedSizes()).toEqual(
    Object.fromEntries(ids.map((id) => [id, ["t2", "t5", "t8"].includes(id) ? 1 : 2])),
  );
});

test("after a power cut, the journal stands in for files that were lost, and then mends them", async () => {
  const ids = tenants(10);
  await write(ids);
  await instance().drain();
  const earlier = await readFile(fileOf("t0"), "utf8");
  await write(ids);
  await instance().drain();
  const published = await logs();
  await writeFile(fileOf("t0"), earlier);
  await writeFile(fileOf("t1"), "");
  await rm(fileOf("t2"));
  expect(await findings("t1")).toEqual([]);
  await tamper("delete from logs where organization_id = 't2'");
  const sealer = instance();
  await sealer.drain();
  expect([...sealer.faults.keys()]).toEqual(["t2"]);

  await write(["t3"]);
  await sealer.drain();
  published[3] = (await logs())[3];
  await sealer.settleJournal(Infinity);
  expect(await readdir(path.join(vault.folder, ".journal"))).toEqual([]);
  for (const { organization_id: id, checkpoint } of published)
    expect(await readFile(fileOf(id), "utf8")).toBe(checkpoint);
});

test("two sealers work at once, and the mark waits for the slower", async () => {
  const [first, second] = ["t0", "t1"];
  expect(bucketOf(first)).not.toBe(bucketOf(second));
  await write([first]);
  await instance().drain();
  await rm(markFile, { force: true });
  await write([first]);
  let other;
  const pausing = watched(async (text) => {
    if (text !== "commit" || other) return;
    await write([second]);
    other = instance().drain();
    await expect.poll(signedSizes, { timeout: 30_000 }).toEqual({ [first]: 1, [second]: 1 });
    expect(await vault.highWaterMark()).toBeUndefined();
  });
  await instance(pausing).drain();
  await other;
  expect(await signedSizes()).toEqual({ [first]: 2, [second]: 1 });
});

test("a sealer does not take the mark back to a time that it chose earlier", async () => {
  await write(["t0"]);
  await instance().drain();
  await rm(markFile, { force: true });
  const writer = await owner.connect();
  onTestFinished(() => writer.release(true));
  await writer.query("begin; select pg_current_xact_id()");
  const watch = vi.fn();
  const slow = instance(watched(watch));
  await slow.drain();
  await writer.query("commit");
  const later = new Date(Date.now() + 5000);
  await vault.saveHighWaterMark(later);
  await vi.waitUntil(() => slow.drain().then(() => /high-water/.test(watch.mock.calls.join())), {
    timeout: 60_000,
  });
  expect(await vault.highWaterMark()).toEqual(later);
});

test("a mark that cannot move costs no write", async () => {
  await write(["t0"]);
  await instance().drain();
  const mark = new Date(Date.now() - 3_600_000);
  for (const [kept, until] of [
    [mark, mark.toISOString()],
    [mark, "2020-01-01"],
    [undefined, "-infinity"],
  ]) {
    await (kept ? vault.saveHighWaterMark(kept) : rm(markFile));
    const proposed = [];
    const held = {
      connect: () => owner.connect(),
      async query(text, values) {
        const result = await owner.query(
          text.replace(/\(select .* as at\)/, `(select '${until}'::timestamptz as at)`),
          values,
        );
        if (text.includes("pg_current_xact_id")) proposed.push(result.rowCount);
        return result;
      },
    };
    await instance(held).drain();
    expect([proposed, await vault.highWaterMark()]).toEqual([[0], kept]);
  }
});

test("any number of logs take a fixed number of locks", async () => {
  const client = await owner.connect();
  onTestFinished(() => client.release(true));
  await client.query("begin");
  await lockLogs(client, tenants(10_000));
  const { rowCount } = await client.query(
    "select from pg_locks where locktype = 'advisory' and pid = pg_backend_pid()",
  );
  await client.query("commit");
  expect(rowCount).toBe(33);
});
