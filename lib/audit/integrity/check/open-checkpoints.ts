import { authenticHead, type LogRow } from "../log-head";
import type { Checkpoint } from "../signed-note";
import { epochOf } from "../signer";
import { WRONG_KEY } from "../trusted-tree";
import type { Slice } from "./slice";

export type NamedCheckpoint = Checkpoint & { name: string };

/** Every checkpoint at hand that the log must continue, and what is wrong with them in themselves. */
export function openCheckpoints(
  { signer, organizationId }: Slice,
  { log, keptNote, given }: { log: LogRow; keptNote?: string; given?: Checkpoint },
): { checkpoints: NamedCheckpoint[]; faults: string[] } {
  const head = authenticHead(signer, organizationId, log);
  const origin = signer.origin(organizationId, log.epoch);
  const kept = keptNote === undefined ? null : signer.openCheckpoint(keptNote);
  const stored = log.checkpoint === null ? null : signer.openCheckpoint(log.checkpoint);
  // Only a holder of the key can start an epoch. Until its first signing, the checkpoints are of earlier ones.
  const isEarlier = (checkpoint?: Checkpoint | null): boolean =>
    Boolean(head && checkpoint && epochOf(checkpoint.origin) < log.epoch) &&
    checkpoint?.origin === signer.origin(organizationId, epochOf(checkpoint?.origin ?? ""));
  const candidates = Object.entries({
    "the log's head": head,
    "the database's checkpoint": isEarlier(stored) ? null : stored,
    "the kept checkpoint": isEarlier(kept) ? null : kept,
    "the given checkpoint": given ?? null,
  });
  const faults: string[] = [];
  for (const [name, checkpoint] of candidates) {
    if (checkpoint === undefined)
      faults.push(head ? `The signature of ${name} is not valid.` : WRONG_KEY);
    else if (checkpoint && checkpoint.origin !== origin)
      faults.push(`This log is ${origin}, and ${name} is of ${checkpoint.origin}.`);
  }
  const checkpoints = candidates.flatMap(([name, checkpoint]) =>
    checkpoint ? [{ ...checkpoint, name }] : [],
  );
  return { checkpoints, faults };
}
