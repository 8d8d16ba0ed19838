import { hash } from "node:crypto";
import type { Progress } from "./progress";

/** A new log is left alone for this share of a period: an hour of a day. */
const GRACE = 1 / 24;
/** A long log's slices are spread over this share, which leaves time to catch up. */
const SPREAD = 0.9;
/** Slices are at most this share apart, so that a log of a few slices is soon done. */
const MAX_GAP = 1 / 1000;
const RETRY_MS = 60_000;

export interface Pace {
  periodMs: number;
  /** The most rows that a slice reads in each stage. */
  sliceSize: number;
}

/** Each log's passes start at a time of its own, the same in every period. */
function firstStart(organizationId: string, seenAt: number, periodMs: number): number {
  const share = hash("sha256", organizationId, "buffer").readUInt32BE() / 2 ** 32;
  return Math.floor(seenAt + periodMs * (GRACE + share * (1 - GRACE)));
}

/** When a log's next slice is due. It is worked out afresh, so a change of the period applies at once. */
export function dueAt(
  { organizationId, seenAt }: { organizationId: string; seenAt: number },
  { pass, startedAt, savedAt = 0 }: Progress,
  { periodMs, sliceSize }: Pace,
): number {
  const first = firstStart(organizationId, seenAt, periodMs);
  if (startedAt === undefined) return first;
  if (!pass) return first + (Math.floor((startedAt - first) / periodMs) + 1) * periodMs;
  if (pass.failures > 0) return savedAt + Math.min(RETRY_MS, periodMs);
  // Each entry is read twice: by its leaf, and then by its time.
  const { size, checked, scanned } = pass.state;
  const slicesLeft = Math.max(1, Math.ceil((2 * size - checked - scanned) / sliceSize));
  const timeLeft = Math.max(0, startedAt + periodMs * SPREAD - savedAt);
  return savedAt + Math.min(timeLeft / slicesLeft, periodMs * MAX_GAP);
}
