import { execFile } from "node:child_process";
import { readFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";

const EVERY_MS = 100;

/** A process's resident memory, or NaN once it has ended. */
export async function megabytesOf(pid: number): Promise<number> {
  const kilobytes =
    process.platform === "linux"
      ? readFile(`/proc/${pid}/status`, "utf8").then((text) => /^VmRSS:\s*(\d+)/m.exec(text)?.[1])
      : promisify(execFile)("ps", ["-o", "rss=", "-p", String(pid)]).then(({ stdout }) => stdout);
  return (Number(await kilobytes.catch(() => undefined)) * 1024) / 1e6;
}

export interface Sample {
  at: number;
  megabytes: number;
}

/** Samples a process's resident memory until `work` ends. */
export async function watchMemory<Value>(
  pid: number,
  work: Promise<Value>,
): Promise<{ value: Value; samples: Sample[]; peak: number }> {
  const samples: Sample[] = [];
  let isWorking = true;
  async function sample(): Promise<void> {
    for (; isWorking; await sleep(EVERY_MS)) {
      const megabytes = await megabytesOf(pid);
      if (megabytes > 0) samples.push({ at: Date.now(), megabytes });
    }
  }
  const [value] = await Promise.all([work.finally(() => (isWorking = false)), sample()]);
  if (samples.length === 0) throw new Error(`Cannot read the memory of process ${pid}.`);
  return { value, samples, peak: Math.max(...samples.map(({ megabytes }) => megabytes)) };
}

/** The most that memory rose above any earlier low, so that garbage from before cannot hide growth. */
export function largestRise(samples: Sample[], start: number): number {
  let [lowest, rise] = [start, 0];
  for (const { megabytes } of samples) {
    lowest = Math.min(lowest, megabytes);
    rise = Math.max(rise, megabytes - lowest);
  }
  return rise;
}
