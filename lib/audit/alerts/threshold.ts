// When a rule fires, given the entries that match it. The server and the form's preview both use this.

import { hash } from "node:crypto";
import type { EntryRow } from "../entry";

const MINUTE_MS = 60_000;
/** A burst ends after this long without a match, or after the rule's window if that is longer. */
const MIN_QUIET_MS = 5 * MINUTE_MS;
/** A burst that goes on fires again after this long, so that a trickle cannot keep a rule silent. */
const REMINDER_MS = 60 * MINUTE_MS;
/** A notice's link starts this long before its first entry, to show those that committed late. */
export const LEAD_MS = 5 * MINUTE_MS;
const SHOWN_ENTRIES = 10;

export const MATCH_COLUMNS = [
  "id",
  "created_at",
  "organization_id",
  "actor_type",
  "user_id",
  "user_name",
  "resource_type",
  "resource_id",
  "ip",
] as const;

export type Match = Pick<EntryRow, (typeof MATCH_COLUMNS)[number]>;

/** What matches must share to be counted together. */
const GROUPS = {
  all: () => [],
  // A user is one actor, with a key or without.
  actor: (match) => [match.user_id ?? [match.actor_type, match.user_name]],
  record: (match) => [match.organization_id, match.resource_type, match.resource_id],
  address: (match) => [match.ip],
  tenant: (match) => [match.organization_id],
} satisfies Record<string, (match: Match) => unknown[]>;

export type CountedBy = keyof typeof GROUPS;

export interface Threshold {
  threshold: number;
  windowMinutes: number;
  countedBy: CountedBy;
}

type Counted = [time: number, id: string];

export interface Tally {
  /** The latest matches that no firing has told of, in the order of their arrival. */
  waiting: Counted[];
  burst?: { from: number; firedAt: number; lastAt: number };
}

export interface Firing {
  count: number;
  /** The times of its first and last entry. */
  from: number;
  to: number;
  /** The first few. */
  entryIds: string[];
}

export function keyOf({ countedBy }: Threshold, match: Match): string {
  return hash("sha256", JSON.stringify(GROUPS[countedBy](match)), "base64url");
}

export function quietMs({ threshold, windowMinutes }: Threshold): number {
  return Math.max(threshold > 1 ? windowMinutes * MINUTE_MS : 0, MIN_QUIET_MS);
}

/** A late commit arrives after newer entries, so any window of the waiting ones may have filled. */
function fullWindow({ threshold, windowMinutes }: Threshold, waiting: Counted[]): Counted[] {
  if (waiting.length < threshold) return [];
  const sorted = waiting.toSorted(([a], [b]) => a - b);
  const start = sorted.findIndex(
    ([time], index) =>
      (sorted[index + threshold - 1]?.[0] ?? Infinity) - time <= windowMinutes * MINUTE_MS,
  );
  return start < 0 ? [] : sorted.slice(start, start + threshold);
}

function addTo(firing: Firing, [time, id]: Counted): void {
  firing.count += 1;
  firing.from = Math.min(firing.from, time);
  firing.to = Math.max(firing.to, time);
  if (firing.entryIds.length < SHOWN_ENTRIES) firing.entryIds.push(id);
}

/** Counts the matches into `tallies`, which it changes, and returns the firings that they cause. */
export function countMatches(
  rule: Threshold,
  tallies: Map<string, Tally>,
  matches: Match[],
): Firing[] {
  const quiet = quietMs(rule);
  const firings: Firing[] = [];
  const latest = new Map<string, Firing>();
  let begunAt = -Infinity;
  for (const match of matches.toSorted((a, b) => +a.created_at - +b.created_at)) {
    const [key, time] = [keyOf(rule, match), +match.created_at];
    const tally = tallies.get(key) ?? { waiting: [] };
    tallies.set(key, tally);

    const { burst } = tally;
    const end =
      burst && Math.min(burst.lastAt + quiet, burst.firedAt + Math.max(REMINDER_MS, quiet));
    // An entry from well before a burst is no part of it, and the notice's link would not show it.
    if (burst && end && time <= end && time >= burst.from - LEAD_MS) {
      burst.lastAt = Math.max(burst.lastAt, time);
      const firing = latest.get(key);
      if (firing) addTo(firing, [time, match.id]);
      continue;
    }

    tally.waiting = [...tally.waiting, [time, match.id] as Counted].slice(-2 * rule.threshold);
    const full = fullWindow(rule, tally.waiting);
    if (full.length === 0) continue;
    // Many actors at once are one burst too.
    if (time - begunAt > MINUTE_MS) {
      firings.push({ count: 0, from: time, to: time, entryIds: [] });
      begunAt = time;
    }
    const firing = firings.at(-1) as Firing;
    for (const counted of full) addTo(firing, counted);
    latest.set(key, firing);
    tallies.set(key, {
      waiting: tally.waiting.filter((counted) => !full.includes(counted)),
      burst:
        burst && time < burst.from ? burst : { from: firing.from, firedAt: time, lastAt: time },
    });
  }
  return firings;
}
