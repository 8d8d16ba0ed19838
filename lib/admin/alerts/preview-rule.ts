import type { Viewer } from "../../access/viewer";
import { feedPathOf } from "../../audit/alerts/notice";
import { findPastFirings, PREVIEW_DAYS } from "../../audit/alerts/preview";
import type { Threshold } from "../../audit/alerts/threshold";
import { countOf } from "../../audit/describe/words";
import type { Preview } from "../../forms/form";
import type { Values } from "../../forms/resource";
import { readSearch } from "./read-search";

const SHOWN_FIRINGS = 5;

export async function previewRule(values: Values, viewer: Viewer): Promise<Preview> {
  const { search, ...threshold } = values as unknown as Threshold & { search: string | null };
  const { reader, filter } = await readSearch(viewer, search);
  const { firings, matched, cutAt } = await findPastFirings(reader, filter, threshold);
  const entries = countOf(matched, "entry", "entries");
  const verdict =
    firings.length > 0
      ? `It would have fired ${firings.length === 1 ? "once" : countOf(firings.length, "time")}`
      : "It would not have fired";
  return {
    summary: cutAt
      ? `${verdict} on the latest ${entries} that match, which go back to ${cutAt.toISOString().slice(0, 10)}.`
      : `${verdict} in the last ${PREVIEW_DAYS} days. ${entries} ${matched === 1 ? "matches" : "match"} the search.`,
    items: firings
      .slice(-SHOWN_FIRINGS)
      .reverse()
      .map((firing) => ({
        at: new Date(firing.from).toISOString(),
        text: countOf(firing.count, "entry", "entries"),
        href: feedPathOf({ ...filter, to: new Date(firing.to).toISOString() }, firing),
      })),
  };
}
