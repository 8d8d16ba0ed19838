import { setMaxListeners } from "node:events";
import type { Pool } from "pg";
import { expireInvitesAndKeys } from "../access/housekeeping";
import { endLapsedImpersonations } from "../access/impersonation";
import { forgetExpiredLimits } from "../access/rate-limit";
import { forgetExpiredSessions } from "../access/sessions";
import { ownerFault } from "../access/stream-owner";
import { shrinkQueue } from "../audit/integrity/shrink-queue";
import { applicationOf } from "../audit/shared/store-link";
import { forgetAmendedSegments } from "../audit/read/search-index/index-cache";
import { StreamDispatcher } from "../audit/streams/dispatcher";
import type { Database } from "../db/open-database";
import { activeExtensions } from "../admin/active-extensions";
import { runtime } from "../db/runtime";
import { runAlerts } from "./alert-jobs";
import { repeat } from "./repeat";
import { runSealerThread } from "./sealer-thread";
import { cleanUpIfDue } from "./trail-jobs";
import { upgradingTrail } from "./upgrade-job";
import { watchingCapture } from "./watch-capture";

const RESTART_MS = 5000;
const REVIVE_MS = 1000;
const STREAMS_MS = 1000;
/** How long an erased word can stay in this server's memory. */
const FORGET_MS = 2000;
const CLEANUP_MS = 10 * 60_000;
/** Short enough that a table that was busy gets more tries within a minute. */
const CAPTURE_CHECK_MS = 20_000;
const HOUSEKEEPING_MS = 15_000;
/** Each job and each delivery listens for the stop, and Node would warn of a leak at 11. */
const MAX_LISTENERS = 50;

// Each is a conditional write, so instances that run them at once do no harm.
const HOUSEKEEPING = [
  expireInvitesAndKeys,
  endLapsedImpersonations,
  forgetExpiredSessions,
  forgetExpiredLimits,
];

/** Runs the background work until `stop`, and settles once none of it is under way. */
export async function runJobs(
  { owner, ownerUrl, applicationUrl, vaultFolder, revive }: Database & { owner: Pool },
  stop: AbortSignal,
): Promise<void> {
  setMaxListeners(MAX_LISTENERS, stop);
  const seal = (): Promise<void> =>
    runSealerThread(
      {
        ownerUrl,
        vaultFolder,
        applicationUrl: store && applicationUrl,
        verifyEverySeconds: options.verifyEverySeconds,
      },
      stop,
    );
  const cleanUpDaily = (): Promise<void> => cleanUpIfDue(owner, stop);
  const shrinkSealerQueue = (): Promise<void> => shrinkQueue(owner);
  const { pool, secret, options, store, vault } = runtime();
  const streams = new StreamDispatcher({
    pool,
    secret,
    allowedRanges: options.streamRanges,
    vault,
    ownerFault,
    stop,
  });
  const deliverStreams = (): Promise<void> => streams.dispatch();
  const forgetErased = (): Promise<void> => forgetAmendedSegments(pool);
  await Promise.all([
    repeat(forgetErased, FORGET_MS, stop),
    repeat(deliverStreams, STREAMS_MS, stop).then(() => streams.idle()),
    runAlerts(stop),
    revive && repeat(revive, REVIVE_MS, stop),
    repeat(seal, RESTART_MS, stop),
    repeat(watchingCapture(ownerUrl, pool), CAPTURE_CHECK_MS, stop),
    store && repeat(watchingCapture(applicationUrl, applicationOf(pool)), CAPTURE_CHECK_MS, stop),
    repeat(cleanUpDaily, CLEANUP_MS, stop),
    repeat(shrinkSealerQueue, CLEANUP_MS, stop),
    repeat(upgradingTrail(owner, ownerUrl, stop), HOUSEKEEPING_MS, stop),
    ...[...HOUSEKEEPING, ...activeExtensions().flatMap(({ jobs }) => jobs)].map((job) =>
      repeat(job, HOUSEKEEPING_MS, stop),
    ),
  ]);
}
