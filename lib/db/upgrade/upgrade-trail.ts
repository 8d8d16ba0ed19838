import { setTimeout as sleep } from "node:timers/promises";
import type { Client } from "pg";
import { isLockFailure } from "../../audit/capture/capture-transaction";
import { OperatorError } from "../../operator-error";
import { withConnection } from "../connect";
import { MARK, readProgress } from "./progress";
import { dueSteps, type Step } from "./steps";

const PAUSE_MS = 500;
/** Each try at a busy table holds up its readers for a tenth of a second. */
const BUSY_PAUSE_MS = 2000;
const QUERY_CANCELED = "57014";

export interface UpgradeOptions {
  stop?: AbortSignal;
  /** Called as a step starts, and twice a second while it runs. */
  onProgress?(status: { step: string; stepsLeft: number; progress: string }): void;
}

/**
 * Takes the one turn among all processes, until `client` ends its transaction. That has no snapshot
 * between its queries, so a build does not wait for it. PgBouncer would lose a session's lock.
 */
async function takeTurn(client: Client): Promise<boolean> {
  await client.query(
    "begin isolation level read committed; set local idle_in_transaction_session_timeout = 0",
  );
  const { rowCount } = await client.query(
    "select where pg_try_advisory_xact_lock(hashtext('trailbook.upgrade'))",
  );
  return rowCount === 1;
}

/** Behind a pooler, whose process ids are its own, a SET would stay on a connection that others use. */
async function liftTimeouts(client: Client): Promise<void> {
  const { processID } = client as Client & { processID: number };
  await client.query(
    `select set_config('statement_timeout', '0', false), set_config('lock_timeout', '0', false)
     where pg_backend_pid() = $1::bigint`,
    [processID],
  );
}

/** Returns false if the table was busy. A stop leaves PostgreSQL to finish the statement by itself. */
function runStep(ownerUrl: string, step: Step, stop?: AbortSignal): Promise<boolean> {
  return withConnection(ownerUrl, async (client) => {
    const hangUp = (): void => void client.end();
    stop?.addEventListener("abort", hangUp);
    try {
      await liftTimeouts(client);
      for (const statement of step.statements)
        if (!stop?.aborted) await client.query(`${MARK} ${statement}`);
      return true;
    } catch (error) {
      if (stop?.aborted || isLockFailure(error)) return false;
      const { code, message } = error as Error & { code?: string };
      const advice =
        code === QUERY_CANCELED
          ? " A timeout cannot be lifted through a pooler: run `trailbook upgrade` with a direct URL."
          : "";
      throw new OperatorError(`The upgrade failed while ${step.name}: ${message}.${advice}`);
    } finally {
      stop?.removeEventListener("abort", hangUp);
    }
  });
}

/**
 * Runs the steps that are due, without holding up writes, and returns once none is left. If another
 * process is at work, or a killed one left its statement running, it waits for that and reports on it.
 */
export function upgradeTrail(
  ownerUrl: string,
  { stop, onProgress }: UpgradeOptions = {},
): Promise<void> {
  return withConnection(ownerUrl, async (watcher) => {
    async function progressNow(): Promise<string | undefined> {
      await watcher.query("select pg_stat_clear_snapshot()");
      return readProgress(watcher);
    }

    async function watch(
      running: Promise<boolean>,
      report: (progress: string) => void,
    ): Promise<boolean> {
      for (;;) {
        const result = await Promise.race([running, sleep(PAUSE_MS, undefined, { ref: false })]);
        if (result !== undefined) return result;
        report((await progressNow()) ?? "running");
      }
    }

    while (!stop?.aborted) {
      const hasTurn = await takeTurn(watcher);
      // Before the steps are listed, or one could end in between and be run twice.
      const others = await progressNow();
      await watcher.query("savepoint listing");
      const due = await dueSteps(watcher);
      // Gives up the locks on the tables that were read, for which a build would wait.
      await watcher.query("rollback to listing");
      const [step] = due;
      if (!step) return;
      const report = (progress: string): void =>
        onProgress?.({ step: step.name, stepsLeft: due.length, progress });
      const isFree = hasTurn && others === undefined;
      report(isFree ? "starting" : (others ?? "left to another process"));
      const isDone = isFree && (await watch(runStep(ownerUrl, step, stop), report));
      await watcher.query("rollback");
      if (isDone || stop?.aborted) continue;
      if (isFree) report("waiting for a moment in which the table is not in use");
      await sleep(isFree ? BUSY_PAUSE_MS : PAUSE_MS, undefined, { signal: stop }).catch(() => {});
    }
  });
}
