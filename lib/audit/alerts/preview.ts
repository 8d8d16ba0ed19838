import type { Filter } from "../read/filter/filter";
import type { Reader } from "../read/filter/reader";
import { findRows } from "../read/results/find-rows";
import { withSelection } from "../read/results/open-selection";
import { IS_NO_FIRING } from "./find-matches";
import { countMatches, MATCH_COLUMNS, type Firing, type Threshold } from "./threshold";

export const PREVIEW_DAYS = 30;
export const MAX_PREVIEWED = 10_000;

export interface PastFirings {
  /** Oldest first. */
  firings: Firing[];
  matched: number;
  /** Set if too many entries match, so that only those from this time on were tried. */
  cutAt?: Date;
}

/** When a rule would have fired lately. */
export async function findPastFirings(
  reader: Reader,
  filter: Filter,
  threshold: Threshold,
): Promise<PastFirings> {
  const found = await withSelection(reader, { ...filter, last: `${PREVIEW_DAYS}d` }, (selection) =>
    findRows(selection, {
      columns: [...MATCH_COLUMNS],
      take: MAX_PREVIEWED + 1,
      also: IS_NO_FIRING,
    }),
  );
  const matches = found.slice(0, MAX_PREVIEWED).reverse();
  return {
    firings: countMatches(threshold, new Map(), matches),
    matched: matches.length,
    cutAt: found.length > MAX_PREVIEWED ? matches[0]?.created_at : undefined,
  };
}
