import type { Feed } from "../../packages/react/src/types";
import { countOf } from "../audit/describe/words";
import { MAX_ENTRIES } from "../audit/export/pdf/content";
import type { Filter } from "../audit/read/filter/filter";
import type { Reader } from "../audit/read/filter/reader";
import { timeRange } from "../audit/read/filter/time-range";
import { toParameters } from "../audit/read/filter/to-parameters";
import { countEntries, countSelection } from "../audit/read/results/count-entries";
import { histogram } from "../audit/read/results/histogram";
import type { ListQuery } from "../audit/read/results/list-entries";
import { listRequests } from "../audit/read/results/list-requests";
import { withSelection } from "../audit/read/results/open-selection";
import { printSearch } from "../audit/read/search-syntax/print-search";
import type { Names } from "../audit/read/search-syntax/qualifiers";

/** An entry is stamped before it commits. One that commits within this long is still noticed. */
const LATE_COMMIT_MS = 10 * 60_000;
const TOO_MANY_FOR_PDF = `For a PDF report, narrow the filter to ${countOf(MAX_ENTRIES, "entry", "entries")}.`;

async function watchFor(
  reader: Reader,
  filter: Filter,
  isFirstPage: boolean,
): Promise<Feed["watch"]> {
  const { first, last } = timeRange(filter);
  const from = new Date(Math.max(Date.now() - LATE_COMMIT_MS, Number(first ?? 0)));
  if (last && last < from) return undefined;
  const recent = { ...filter, last: undefined, from: from.toISOString() };
  return {
    query: toParameters(recent).toString(),
    total: (await countEntries(reader, recent)).count,
    isFirstPage,
  };
}

/** A page of the feed, whose histogram is in `zone`. */
export async function readFeed(
  reader: Reader,
  { page, cursor, limit, ...filter }: ListQuery,
  zone: string,
): Promise<Omit<Feed, "query" | "printed">> {
  // Count before reading the page. An entry that arrives in between is then announced as new
  // although it is shown, which is better than being missed.
  const watch = await watchFor(reader, filter, !cursor && !page);
  return withSelection(reader, filter, async (selection) => {
    const counted = await countSelection(selection);
    return {
      ...(await listRequests(selection, { page, cursor, limit })),
      total: { count: counted.count, isExact: counted.isExact },
      histogram: await histogram(selection, counted, zone),
      watch,
      limit,
      pdfNote: counted.count > MAX_ENTRIES ? TOO_MANY_FOR_PDF : undefined,
    };
  });
}

/** Dates are the viewer's own unless the filter names another zone. */
export function inZone(filter: Filter, zone: string): Filter {
  return filter.from || filter.to ? { ...filter, tz: filter.tz ?? zone } : filter;
}

export function spellFilter(
  filter: Filter,
  zone: string,
  names?: Names,
): Pick<Feed, "query" | "printed"> {
  return {
    query: toParameters(filter).toString(),
    printed: printSearch({ ...filter, tz: filter.tz === zone ? undefined : filter.tz }, names),
  };
}
