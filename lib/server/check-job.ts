import { setTimeout as sleep } from "node:timers/promises";
import type { Pool } from "pg";
import { SelfChecker } from "../audit/integrity/self-check/self-checker";
import type { Vault } from "../audit/integrity/vault";
import { log } from "../log/log";

/** The Integrity page and `verify` name more. */
const LOGGED_FINDINGS = 10;

/** Returns the job that takes the slices that are due of the logs' checks. */
export function checking(
  owner: Pool,
  vault: Vault,
  everySeconds: number,
  stop: AbortSignal,
): () => Promise<void> {
  const checker = new SelfChecker(owner, vault, {
    periodMs: everySeconds * 1000,
    onFault: (id, { count, named }) =>
      log.error(
        { organization_id: id, finding_count: count, findings: named.slice(0, LOGGED_FINDINGS) },
        "A log failed its check",
      ),
    onError: (id, error) =>
      log.warn(
        { organization_id: id, error },
        "A log could not be checked, and will be tried again",
      ),
  });
  // Resting as long as it has worked leaves the database to requests, however far behind the checks are.
  const rest = (workedMs: number): Promise<void> =>
    sleep(workedMs, undefined, { signal: stop }).catch(() => {});
  return async function checkLogs() {
    while (!stop.aborted && (await checker.round(stop, rest)) > 0);
  };
}
