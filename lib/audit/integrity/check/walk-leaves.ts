import { randomInt } from "node:crypto";
import { CURSOR_ROWS } from "../../shared/citus";
import { Frontier } from "../frontier";
import { matchesLeaf } from "../leaf";
import { readLeaves } from "../read-leaves";
import type { Sealed } from "../sealed-rows";
import type { NamedCheckpoint } from "./open-checkpoints";
import type { Slice } from "./slice";

/** Of each `CURSOR_ROWS` leaves, this many are looked up in the search index. */
const SAMPLE_SIZE = 16;

export interface Walked {
  /** How many of the leaves have an entry. */
  entryCount: number;
  /** Ids of intact entries, chosen at random: some for each window of leaves. */
  samples: string[][];
  isAtEnd: boolean;
}

function faultOf(leaf: Sealed): string | undefined {
  if (!leaf.entry) return leaf.purgedBy ? undefined : "was deleted";
  if (leaf.purgedBy) return "was purged, and has been put back";
  if (!matchesLeaf(leaf.entry, leaf, leaf.hash)) return "was changed or moved";
  if (leaf.backdated)
    return `was slipped in: it is dated ${leaf.entry.created_at}, when the log had been sealed past that`;
  return undefined;
}

function sampleOf(ids: string[]): string[] {
  const length = Math.min(SAMPLE_SIZE, ids.length);
  return Array.from({ length }).flatMap(() => ids.splice(randomInt(ids.length), 1));
}

function checkEnd({ state, findings }: Slice, checkpoints: NamedCheckpoint[]): void {
  for (const { name, size } of checkpoints.filter(({ size }) => size > state.checked)) {
    findings.add(
      `The log has ${state.checked} entries, and ${name} has ${size}: entries were deleted, or the database was rolled back.`,
    );
  }
  if (state.checked > state.size)
    findings.add(`The log has ${state.checked - state.size} more leaves than were sealed.`);
}

/** Checks the next leaves against their entries, and the tree against each checkpoint that it reaches. */
export async function walkLeaves(
  slice: Slice,
  checkpoints: NamedCheckpoint[],
  onProgress?: (checked: number, size: number) => void,
): Promise<Walked> {
  const { client, organizationId, limit, state, findings, tallies } = slice;
  const subtrees = state.subtrees.map((hash) => Buffer.from(hash, "base64"));
  const frontier = new Frontier(state.checked, subtrees);
  const walked: Walked = { entryCount: 0, samples: [], isAtEnd: false };
  const intact: string[] = [];

  function compareRoots(): void {
    for (const { name, size, root } of checkpoints) {
      if (size === frontier.size && !root.equals(frontier.root()))
        findings.add(`The first ${size} entries do not match ${name}: the log was rewritten.`);
    }
  }

  function visit(leaf: Sealed): void {
    if (leaf.index !== state.nextIndex)
      findings.add(`Positions ${state.nextIndex} to ${leaf.index - 1} were deleted from the log.`);
    state.nextIndex = leaf.index + 1;
    for (const removal of tallies.add(leaf)) state[removal]++;
    if (leaf.entry) walked.entryCount++;
    const fault = faultOf(leaf);
    if (fault) findings.add(`Entry ${leaf.entryId} (position ${leaf.index}) ${fault}.`);
    else if (leaf.entry) intact.push(leaf.entryId);

    const nodes = frontier.append(leaf.hash);
    if (!state.hasBadNodes && nodes?.toString("hex") !== leaf.nodes?.toString("hex")) {
      state.hasBadNodes = true;
      findings.add(`The stored hashes do not add up, from position ${leaf.index} or just before.`);
    }
    compareRoots();
    onProgress?.(frontier.size, state.size);
  }

  for (let left = limit; left > 0 && !walked.isAtEnd; left -= CURSOR_ROWS) {
    const window = { organizationId, after: state.after[0], limit: Math.min(left, CURSOR_ROWS) };
    const last = await readLeaves(client, window, visit);
    state.after = last ? [last] : [];
    walked.isAtEnd = !last;
    walked.samples.push(sampleOf(intact.splice(0)));
  }
  state.checked = frontier.size;
  state.subtrees = frontier.subtrees.map((hash) => hash.toString("base64"));
  if (walked.isAtEnd) checkEnd(slice, checkpoints);
  return walked;
}
