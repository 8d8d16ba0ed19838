import type { Pool } from "pg";
import { dueSteps } from "../db/upgrade/steps";
import { upgradeTrail } from "../db/upgrade/upgrade-trail";
import { log } from "../log/log";

const REPORT_MS = 30_000;
/** A build that fails, as on a full disk, has usually read the whole table first. */
const RETRY_MS = 10 * 60_000;

/** Returns the job that brings the trail's indexes up to date. */
export function upgradingTrail(
  owner: Pool,
  ownerUrl: string,
  stop: AbortSignal,
): () => Promise<void> {
  let failure: { error: unknown; retryAt: number } | undefined;
  return async function upgradeIndexes() {
    if ((await dueSteps(owner)).length === 0) return;
    if (failure && Date.now() < failure.retryAt) throw failure.error;
    let reported = { step: "", at: 0 };
    try {
      await upgradeTrail(ownerUrl, {
        stop,
        onProgress({ step, stepsLeft, progress }) {
          if (step === reported.step && Date.now() - reported.at < REPORT_MS) return;
          reported = { step, at: Date.now() };
          log.info({ step, steps_left: stepsLeft, progress }, "Upgrading the trail");
        },
      });
    } catch (error) {
      failure = { error, retryAt: Date.now() + RETRY_MS };
      throw error;
    }
    if (!stop.aborted) log.info("The trail is up to date");
  };
}
