import type { Pool, PoolClient } from "pg";
import { CURSOR_ROWS } from "../../shared/citus";
import { inPoolTransaction } from "../../shared/in-transaction";
import { checkSlice } from "../check/check-slice";
import { newCheck, type CheckState } from "../check/check-state";
import { Findings, type SavedFindings } from "../findings";
import { loggedOrganizations } from "../log-status";
import type { Vault } from "../vault";
import { NO_PROGRESS, readProgress, saveProgress, type Pass, type Progress } from "./progress";
import { hasNewFindings, mergeFindings, recordFault, showOutcome } from "./report";
import { extendRoster } from "./roster";
import { dueAt, type Pace } from "./schedule";

/** New logs are looked for this often, or ten times in a period if that is more often. */
const REFRESH_MS = 10 * 60_000;
/** A log whose slice cannot be read this many times running fails its check. */
const MAX_FAILURES = 10;
/** An instance that is frozen or cut off would otherwise keep the log from all others. */
const MAX_SILENCE = "10min";

export const FORGED_PROGRESS =
  "The saved progress of this log's check was altered, or was made with another key.";
export const UNFINISHED = "The check could not be completed. The server's log says why.";

export interface SelfCheckOptions extends Pick<Pace, "periodMs">, Partial<Pick<Pace, "sliceSize">> {
  now?(): number;
  /** Called before the entry is recorded, so that a database that refuses the entry cannot silence it. */
  onFault(organizationId: string, findings: SavedFindings): void;
  onError(organizationId: string, error: unknown): void;
}

interface Watched {
  organizationId: string;
  seenAt: number;
  /** The latest that this process has seen. It outranks an earlier one that is put back in the database. */
  progress: Progress;
  dueAt: number;
}

function withFinding(state: CheckState, finding: string): CheckState {
  const findings = new Findings(state.findings);
  findings.add(finding);
  return { ...state, findings };
}

/**
 * Checks every log once in each period, a slice at a time. A slice locks its log against other instances,
 * and commits its progress together with any entry about a fault.
 */
export class SelfChecker {
  private readonly logs = new Map<string, Watched>();
  private readonly pace: Pace;
  private readonly now: () => number;
  private refreshedAt = -Infinity;

  /** `pool` is the owner's, and must allow two connections. */
  constructor(
    private readonly pool: Pool,
    private readonly vault: Vault,
    private readonly options: SelfCheckOptions,
  ) {
    this.pace = { periodMs: options.periodMs, sliceSize: options.sliceSize ?? CURSOR_ROWS };
    this.now = options.now ?? Date.now;
  }

  /** Takes in what was saved. Null stands for a forgery, which is seen to at once. */
  private learn(log: Watched, saved: Progress | null | undefined): void {
    if (saved && saved.version >= log.progress.version) log.progress = saved;
    log.dueAt = saved === null ? -Infinity : dueAt(log, log.progress, this.pace);
  }

  private async refresh(): Promise<void> {
    const signer = await this.vault.signer();
    const ids = await loggedOrganizations(this.pool, await this.vault.organizationIds());
    const roster = extendRoster(this.vault, ids, this.now());
    const saved = await readProgress(this.pool, signer);
    for (const [organizationId, seenAt] of roster) {
      const log = this.logs.get(organizationId) ?? {
        organizationId,
        seenAt,
        progress: NO_PROGRESS,
        dueAt: 0,
      };
      this.logs.set(organizationId, log);
      this.learn(log, saved.get(organizationId));
    }
    this.refreshedAt = this.now();
  }

  private async advance(organizationId: string, pass: Pass): Promise<Pass> {
    const options = { organizationId, limit: this.pace.sliceSize };
    try {
      const state = await checkSlice(this.pool, this.vault, pass.state, options);
      return { ...pass, state, failures: 0 };
    } catch (error) {
      this.options.onError(organizationId, error);
      if (pass.failures + 1 < MAX_FAILURES) return { ...pass, failures: pass.failures + 1 };
      // Otherwise a row that is made to break the check would hide every fault after it.
      return { ...pass, state: { ...withFinding(pass.state, UNFINISHED), stage: "done" } };
    }
  }

  private async takeSlice(
    client: PoolClient,
    { organizationId, progress }: Watched,
    isForged: boolean,
  ): Promise<Progress> {
    const startedAt = (progress.pass && progress.startedAt) ?? this.now();
    const before = progress.pass ?? {
      state: newCheck(progress.hidden),
      failures: 0,
      hasReported: false,
    };
    const pass = await this.advance(organizationId, before);
    const state = isForged ? withFinding(pass.state, FORGED_PROGRESS) : pass.state;
    const [now, isDone] = [this.now(), state.stage === "done"];

    // A pass reports its first new fault at once, and any further ones together at its end.
    const reports =
      (isDone || !pass.hasReported) && hasNewFindings(state.findings, progress.reported);
    if (reports) {
      this.options.onFault(organizationId, state.findings);
      await recordFault(client, organizationId, state);
    }
    const hasFound = hasNewFindings(state.findings, before.state.findings);
    await showOutcome(client, organizationId, { state, startedAt, now, hasFound });

    const next = { ...progress, version: progress.version + 1, savedAt: now, startedAt };
    if (isDone) {
      const hidden = state.hidden ?? state.suspect;
      return { ...next, pass: undefined, finishedAt: now, reported: state.findings, hidden };
    }
    return {
      ...next,
      pass: { ...pass, state, hasReported: pass.hasReported || reports },
      reported: reports ? mergeFindings(state.findings, progress.reported) : progress.reported,
    };
  }

  /** Says whether it took a slice: another instance may have the log, or have taken that slice already. */
  private async visit(log: Watched): Promise<boolean> {
    const signer = await this.vault.signer();
    const id = log.organizationId;
    const progress = await inPoolTransaction(this.pool, async (client) => {
      await client.query(`set local idle_in_transaction_session_timeout = '${MAX_SILENCE}'`);
      const { rowCount: isFree } = await client.query(
        "select where pg_try_advisory_xact_lock(hashtext('trailbook.check'), hashtext($1))",
        [id],
      );
      if (!isFree) return undefined;
      const saved = (await readProgress(client, signer, id)).get(id);
      this.learn(log, saved);
      if (log.dueAt > this.now()) return undefined;
      const next = await this.takeSlice(client, log, saved === null);
      await saveProgress(client, signer, id, next);
      return next;
    });
    if (progress) this.learn(log, progress);
    return progress !== undefined;
  }

  /** Takes one slice of each log that is due, and awaits `rest` after each. Returns how many it took. */
  async round(stop?: AbortSignal, rest?: (workedMs: number) => Promise<void>): Promise<number> {
    if (Math.abs(this.now() - this.refreshedAt) >= Math.min(REFRESH_MS, this.pace.periodMs / 10))
      await this.refresh();
    const now = this.now();
    const due = [...this.logs.values()].filter((log) => log.dueAt <= now);
    let slices = 0;
    for (const log of due.sort((a, b) => a.dueAt - b.dueAt)) {
      if (stop?.aborted) break;
      const start = performance.now();
      try {
        if (await this.visit(log)) slices++;
      } catch (error) {
        // No log is to blame if the database is away. One that is must not stop the others.
        await this.pool.query("select");
        this.options.onError(log.organizationId, error);
        log.dueAt = this.now() + REFRESH_MS;
      }
      await rest?.(performance.now() - start);
    }
    return slices;
  }
}
