import { setTimeout as sleep } from "node:timers/promises";
import { troubleOf } from "../db/trouble";
import { describeError } from "../log/describe-error";
import { log } from "../log/log";

/** Runs a job now and after every pause. A failure is reported once, not on each try. */
export async function repeat(
  job: () => Promise<unknown>,
  pauseMs: number,
  stop: AbortSignal,
): Promise<void> {
  let lastFailure: string | undefined;
  while (!stop.aborted) {
    try {
      await job();
      if (lastFailure !== undefined) log.info({ job: job.name }, "A job works again");
      lastFailure = undefined;
    } catch (error) {
      const failure = troubleOf(error) ?? describeError(error).message;
      if (failure !== lastFailure)
        log.warn({ job: job.name, error }, "A job failed, and will be tried again");
      lastFailure = failure;
    }
    await sleep(pauseMs, undefined, { signal: stop }).catch(() => {});
  }
}
