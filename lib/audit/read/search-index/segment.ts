/** One organization's entries from `from` up to, but not at, `until`, in milliseconds. */
export interface Span {
  organizationId: string;
  from: number;
  until: number;
}

/** The index of a span. An entry's ordinal is its place in the span, by time and then id. */
export interface Segment extends Span {
  id: string;
  /** Changes whenever a purge or an erasure amends it. */
  revision: string;
  size: number;
  /** How many of its ordinals are of entries that have been purged since. */
  removed: number;
  hasErasureTerms: boolean;
  /** It was ended for its size, and is never merged. */
  isFull: boolean;
}

export const SEGMENT_COLUMNS = `organization_id as "organizationId", id, size, is_full as "isFull",
  coalesce(revision, id) as revision, removed, has_erasure_terms as "hasErasureTerms",
  round(date_part('epoch', starts_at) * 1000) as from, round(date_part('epoch', ends_at) * 1000) as until`;

/** A time as a query's parameter. A row that was edited by hand can have an infinite one. */
export function instant(time: number): Date | string {
  return Number.isFinite(time) ? new Date(time) : String(time);
}

export const PARTS = {
  keys: (block: number): string => `keys ${block}`,
  /** The time of each block's last key. */
  blockEnds: "block ends",
  /** The ordinals of purged entries, as a posting list. */
  removed: "removed",
  labels: (facet: string): string => `${facet} labels`,
  codes: (facet: string): string => `${facet} codes`,
};

/** Ends every stored term, so that none equals the bound of a search. */
export const TERM_END = "\x02";
