import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import type { Client } from "pg";
import { readLog } from "../lib/audit/integrity/log-head";
import { watchMemory } from "./watch-memory";

const COMMAND = fileURLToPath(new URL("../lib/cli/trailbook.js", import.meta.url));

export interface VerifyRun {
  checked: number;
  /** Between the times that the command notes for the Integrity page. */
  checkMs: number;
  commandMs: number;
  /** From the start of the check to its peak. */
  growthMegabytes: number;
}

/** Runs `trailbook verify --org`, and throws unless it passes. */
export async function runVerify(
  owner: Client,
  dataDir: string,
  organizationId: string,
): Promise<VerifyRun> {
  // A setting such as DATABASE_URL would point the command at real data.
  const env = Object.entries(process.env).filter(
    ([name]) => !/^(DATABASE_URL|TRAILBOOK_)/.test(name),
  );
  const launchedAt = Date.now();
  const running = promisify(execFile)(
    process.execPath,
    [COMMAND, "verify", "--org", organizationId, "--data-dir", dataDir],
    { env: Object.fromEntries(env) as NodeJS.ProcessEnv },
  );
  const {
    value: endedAt,
    samples,
    peak,
  } = await watchMemory(running.child.pid ?? 0, running.then(Date.now));

  const {
    started_at = "",
    finished_at = "",
    checked = 0,
  } = (await readLog(owner, organizationId)).last_check ?? {};
  const startedAt = Date.parse(started_at);
  const atStart = samples.findLast(({ at }) => at <= startedAt);
  if (!atStart) throw new Error("verify did not note its check.");
  return {
    checked,
    checkMs: Date.parse(finished_at) - startedAt,
    commandMs: endedAt - launchedAt,
    growthMegabytes: peak - atStart.megabytes,
  };
}
