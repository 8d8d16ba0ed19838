// What a store costs a write, and how quickly entries reach it.

import { randomUUID } from "node:crypto";
import type { Pool } from "pg";
import { attachTable } from "../lib/audit/capture/attach-table";
import { inCaptureTransaction } from "../lib/audit/capture/capture-transaction";
import { Mover } from "../lib/audit/store/mover";
import { createPool, withConnection } from "../lib/db/connect";
import { prepareDatabases } from "../lib/db/store/prepare-store";
import { MAX_WRITERS, setUpContender, type Contender } from "./contender";
import { median, millisecondsOf, type Result } from "./measure";
import { trailbook } from "./methods";
import { COLUMNS, rowOf } from "./sql-writes";
import { manyWriters, SINGLES } from "./workloads";
import { measure } from "./writes";

const WRITES = 20_000;
const ROUNDS = 3;

async function createDatabase(serverUrl: string, name: string): Promise<string> {
  await withConnection(serverUrl, (server) => server.query(`create database ${name}`));
  return new URL(name, serverUrl).href;
}

/** The mover, the sealer and the indexer run beside the writes, in both cases on the same cores. */
async function compareWrites(serverUrl: string, storeServerUrl: string): Promise<Result[]> {
  const contenders: Contender[] = [];
  try {
    contenders.push(await setUpContender(serverUrl, trailbook, "alone"));
    const storeUrl = await createDatabase(storeServerUrl, "store");
    contenders.push(await setUpContender(serverUrl, trailbook, "with_store", storeUrl));
    const results: Result[] = [];
    for (const workload of [...SINGLES.slice(0, 3), manyWriters(3200)]) {
      const [alone, withStore] = await measure(workload, 5, contenders);
      if (withStore)
        results.push({
          ...withStore,
          work: `${workload.name}, with a store against without`,
          baseline: alone?.value,
        });
    }
    return results;
  } finally {
    await Promise.all(contenders.map((contender) => contender.close()));
  }
}

/** Milliseconds for each of the quickest single writes: prepared SQL from many connections, with no mover beside it. */
async function writeSingly(application: Pool, round: number): Promise<number> {
  let next = 0;
  async function keepWriting(): Promise<void> {
    const text = `insert into public.audited values (${rowOf("$1::bigint")})`;
    while (next < WRITES)
      await application.query({ name: "insert", text, values: [round * WRITES + next++] });
  }
  return (
    (await millisecondsOf(() => Promise.all(Array.from({ length: MAX_WRITERS }, keepWriting)))) /
    WRITES
  );
}

async function timeMoving(
  serverUrl: string,
  storeServerUrl: string,
): Promise<{ moved: number; written: number }> {
  const ownerUrl = await createDatabase(serverUrl, "backlog");
  const storeUrl = await createDatabase(storeServerUrl, "backlog_store");
  await prepareDatabases({ ownerUrl: storeUrl, application: { ownerUrl }, secret: randomUUID() });
  await withConnection(ownerUrl, async (owner) => {
    await owner.query(`create table public.audited (${COLUMNS})`);
    await inCaptureTransaction(owner, 0, () =>
      attachTable(owner, "public.audited", { tenantColumn: "company" }),
    );
  });
  const [application, store] = [createPool(ownerUrl, { max: MAX_WRITERS }), createPool(storeUrl)];
  try {
    const mover = new Mover(application, store);
    const [written, moved]: [number[], number[]] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      written.push(await writeSingly(application, round));
      moved.push((await millisecondsOf(() => mover.drain())) / WRITES);
    }
    // A mover that skipped entries would look fast.
    const { rows } = await store.query<{ count: number }>(
      "select count(*)::int from trailbook_audit.entries where resource_type = 'audited'",
    );
    if (rows[0]?.count !== ROUNDS * WRITES)
      throw new Error(`The store has ${rows[0]?.count} entries.`);
    return { moved: median(moved), written: median(written) };
  } finally {
    await Promise.all([application.end(), store.end()]);
  }
}

export async function benchStore(serverUrl: string, storeServerUrl: string): Promise<Result[]> {
  const writes = await compareWrites(serverUrl, storeServerUrl);
  console.error("Moving…");
  const { moved, written } = await timeMoving(serverUrl, storeServerUrl);
  const throughPrisma = Math.min(
    ...writes.flatMap(({ value, baseline = value }) => [value, baseline]),
  );
  const against = (kind: string, milliseconds: number): Result => ({
    work: `Entries moved, against the fastest single writes ${kind}`,
    value: 1000 / moved,
    unit: "a second",
    baseline: 1000 / milliseconds,
    ratio: milliseconds / moved,
  });
  return [...writes, against("through Prisma", throughPrisma), against("in plain SQL", written)];
}
