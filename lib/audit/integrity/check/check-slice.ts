// The one verifier. `verify` takes a log as a single slice, and the server's own check takes it in many.

import type { Pool, PoolClient } from "pg";
import { findHiddenEntry } from "../../read/search-index/find-hidden-entry";
import { inPoolTransaction } from "../../shared/in-transaction";
import { Findings } from "../findings";
import { readLog } from "../log-head";
import type { Checkpoint } from "../signed-note";
import type { Vault } from "../vault";
import { checkQueue } from "./check-queue";
import { newCheck, type CheckState } from "./check-state";
import { countSealedEntries, findStrays } from "./find-strays";
import { openCheckpoints, type NamedCheckpoint } from "./open-checkpoints";
import { recountReceipts } from "./recount-receipts";
import type { Slice } from "./slice";
import { Tallies } from "./tallies";
import { walkLeaves } from "./walk-leaves";

/** For a statement of a slice that has a limit. */
const STATEMENT_TIMEOUT = "2min";

export interface CheckOptions {
  organizationId: string;
  /** A checkpoint that someone kept, which the log must continue. */
  given?: Checkpoint;
  onProgress?(checked: number, size: number): void;
}

/** Returns the entries to look up in the search index. */
async function checkLeaves(
  slice: Slice,
  checkpoints: NamedCheckpoint[],
  onProgress: CheckOptions["onProgress"],
): Promise<string[][]> {
  const { client, signer, state, findings, tallies } = slice;
  const isFirst = state.after.length === 0;
  const { entryCount, samples, isAtEnd } = await walkLeaves(slice, checkpoints, onProgress);
  const sawWholeLog = isFirst && isAtEnd;
  await tallies.settle(client, signer, { findings, areComplete: sawWholeLog });
  if (!isAtEnd) return samples;
  tallies.reset();
  state.stage = tallies.isEmpty ? "entries" : "receipts";
  // Counting is far quicker than looking each entry up, and is enough when all else is in order.
  if (sawWholeLog && findings.count === 0 && (await countSealedEntries(slice)) === entryCount)
    state.stage = "done";
  return samples;
}

async function checkLaterStages(slice: Slice): Promise<void> {
  const { client, signer, state, findings, tallies } = slice;
  if (state.stage === "receipts" && (await recountReceipts(slice))) {
    await tallies.settle(client, signer, { findings, areComplete: true });
    state.stage = "entries";
  }
  if (state.stage === "entries" && (await findStrays(slice))) state.stage = "done";
}

/** One finding is enough, as the remedy is the same for all. */
async function checkIndex(
  pool: Pool,
  organizationId: string,
  state: CheckState,
  samples: string[][],
): Promise<CheckState> {
  if (state.hidden) return state;
  for (const ids of state.suspect ? [[state.suspect], ...samples] : samples) {
    const hidden = await findHiddenEntry(pool, organizationId, ids);
    if (!hidden) continue;
    const findings = new Findings(state.findings);
    findings.add(
      `The search index was edited or is damaged: a search could miss entry ${hidden}. Run \`trailbook reindex\`.`,
    );
    return { ...state, findings, hidden, suspect: undefined };
  }
  return { ...state, suspect: undefined };
}

/**
 * Takes a check on by up to `limit` rows of each stage, in one snapshot, and returns its new state.
 * Without a limit it takes a new check to its end.
 */
export async function checkSlice(
  pool: Pool,
  vault: Vault,
  earlier: CheckState,
  { organizationId, given, onProgress, limit }: CheckOptions & { limit: number },
): Promise<CheckState> {
  // Read before the snapshot is taken, so that they cannot be ahead of it.
  const highWaterMark = await vault.highWaterMark();
  const keptNote = await vault.steadyCheckpoint(organizationId);
  let samples: string[][] = [];

  async function check(client: PoolClient): Promise<CheckState> {
    const timeout = limit === Infinity ? "0" : STATEMENT_TIMEOUT;
    await client.query(
      `select trailbook_audit.set_local('statement_timeout', '${timeout}'), trailbook_audit.set_local('jit', 'off');
       set local cursor_tuple_fraction = 0.001`,
    );
    const log = await readLog(client, organizationId);
    // Read after the snapshot is taken, so that no key can be newer in the snapshot.
    const signer = await vault.signer();
    // A restore that was accepted has given the log another history, which is checked from its start.
    const isSameLog = earlier.epoch === log.epoch;
    const start = isSameLog ? earlier : newCheck(earlier.hidden ?? earlier.suspect);
    const state = { ...start, epoch: log.epoch, size: log.size };
    const findings = new Findings(state.findings);
    const tallies = new Tallies(organizationId, state.tallies);
    const slice = { client, signer, organizationId, limit, state, findings, tallies };

    if (state.stage === "leaves") {
      const { checkpoints, faults } = openCheckpoints(slice, { log, keptNote, given });
      // Once no more are named, a finding that every slice makes could not be told from a new one.
      if (findings.count < Findings.MAX_NAMED) for (const fault of faults) findings.add(fault);
      samples = await checkLeaves(slice, checkpoints, onProgress);
    }
    await checkLaterStages(slice);
    if (state.stage === "done")
      state.unsealed = await checkQueue(client, { organizationId, highWaterMark }, findings);
    return { ...state, findings, tallies: tallies.save() };
  }
  const state = await inPoolTransaction(pool, check, "isolation level repeatable read read only");
  return checkIndex(pool, organizationId, state, samples);
}
