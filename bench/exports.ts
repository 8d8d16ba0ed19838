import { finished } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { escapeLiteral, type Client } from "pg";
import { to as copyTo } from "pg-copy-streams";
import { logStatus } from "../lib/audit/integrity/log-status";
import { withConnection } from "../lib/db/connect";
import { download, downloadSlowly, type Api } from "./download";
import { compare, median, millisecondsOf, type Result } from "./measure";
import { runVerify, type VerifyRun } from "./run-verify";
import { largestRise, megabytesOf, watchMemory } from "./watch-memory";

const CSV_ROUNDS = 3;
const SEALING_PATIENCE_MS = 30_000;
/** From this many entries, `verify` gets one round and the slow reader longer. */
const LARGE = 500_000;

interface Target extends Api {
  serverPid: number;
  ownerUrl: string;
  dataDir: string;
  organizationId: string;
}

/** Counts once all is sealed. Each export adds an entry of its own, so this is asked before each. */
async function countSealed(owner: Client, { organizationId }: Target): Promise<number> {
  const deadline = Date.now() + SEALING_PATIENCE_MS;
  while ((await logStatus(owner, organizationId)).unsealed > 0) {
    if (Date.now() > deadline) throw new Error("The server is not sealing.");
    await sleep(50);
  }
  const { rows } = await owner.query<{ count: number }>(
    "select count(*)::int from trailbook_audit.entries where organization_id = $1",
    [organizationId],
  );
  return rows[0]?.count ?? 0;
}

function demandCount(work: string, count: number, expected: number): void {
  if (count !== expected) throw new Error(`${work} gave ${count} entries of ${expected}.`);
}

/** The client only drops the bytes, so the database sets the pace. */
async function copyOut(owner: Client, { organizationId }: Target): Promise<number> {
  const copy = owner.query(
    copyTo(`copy (
      select * from trailbook_audit.entries where organization_id = ${escapeLiteral(organizationId)}
      order by created_at desc, id desc
    ) to stdout csv`),
  );
  await finished(copy.resume());
  // The count comes after the last row.
  await owner.query("select");
  return copy.rowCount;
}

async function benchCsv(owner: Client, target: Target): Promise<Result[]> {
  // Loads the route, whose code is not an export's memory.
  await download(target, "csv", "to=1999-12-31");
  const idle = await megabytesOf(target.serverPid);

  console.error("CSV to a slow reader…");
  let expected = await countSealed(owner, target);
  const slowMs = expected >= LARGE ? 30_000 : 5000;
  const slow = await watchMemory(target.serverPid, downloadSlowly(target, slowMs));

  const firstRows: number[] = [];
  async function run(work: "COPY" | "CSV"): Promise<void> {
    console.error(`${work} of ${expected.toLocaleString("en-US")} entries…`);
    if (work === "COPY") return demandCount(work, await copyOut(owner, target), expected);
    const { rows, firstRowMs } = await download(target, "csv");
    demandCount(work, rows, expected);
    firstRows.push(firstRowMs);
  }
  const recount = async (): Promise<void> => void (expected = await countSealed(owner, target));
  await recount();
  const fast = await watchMemory(
    target.serverPid,
    compare(["COPY", "CSV"] as const, CSV_ROUNDS, run, recount),
  );
  const [copy, csv] = fast.value;
  return [
    { work: "Entries exported", value: expected, unit: "entries" },
    {
      work: "CSV, against COPY",
      value: (csv?.milliseconds ?? NaN) / 1000,
      unit: "s",
      baseline: (copy?.milliseconds ?? NaN) / 1000,
      ratio: csv?.ratio,
    },
    { work: "CSV's first row, at worst", value: Math.max(...firstRows), unit: "ms" },
    { work: "Server's growth, slow reader", value: largestRise(slow.samples, idle), unit: "MB" },
    {
      work: "Server's growth, fast reader too",
      value: largestRise([...slow.samples, ...fast.samples], idle),
      unit: "MB",
    },
  ];
}

async function benchVerify(owner: Client, target: Target): Promise<Result[]> {
  const runs: (VerifyRun & { exportMs: number })[] = [];
  const rounds = (await countSealed(owner, target)) >= LARGE ? 1 : 3;
  while (runs.length < rounds) {
    console.error("JSON Lines…");
    const count = await countSealed(owner, target);
    const exportMs = await millisecondsOf(async () =>
      demandCount("JSON Lines", (await download(target, "jsonl")).rows, count),
    );
    console.error("verify…");
    const sealed = await countSealed(owner, target);
    const run = await runVerify(owner, target.dataDir, target.organizationId);
    demandCount("verify", run.checked, sealed);
    runs.push({ ...run, exportMs });
  }
  const baseline = median(runs.map(({ exportMs }) => exportMs)) / 1000;
  const againstExport = (work: string, time: "checkMs" | "commandMs"): Result => ({
    work,
    value: median(runs.map((run) => run[time])) / 1000,
    unit: "s",
    baseline,
    ratio: median(runs.map((run) => run[time] / run.exportMs)),
  });
  return [
    { work: "JSON Lines", value: baseline, unit: "s" },
    againstExport("verify, against JSON Lines", "checkMs"),
    againstExport("verify with the command's start-up", "commandMs"),
    {
      work: "verify's growth",
      value: Math.max(...runs.map((run) => run.growthMegabytes)),
      unit: "MB",
    },
  ];
}

/** `target` is a running server, a sealed organization that nobody else writes to, and its admin's key. */
export function benchExports(target: Target): Promise<Result[]> {
  return withConnection(target.ownerUrl, async (owner) => [
    ...(await benchCsv(owner, target)),
    ...(await benchVerify(owner, target)),
  ]);
}
