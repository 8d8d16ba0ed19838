import { SearchX } from "lucide-react";
import type { ReactNode } from "react";
import { countOf } from "../../../../lib/audit/describe/words";
import { Go, type Target } from "../trail";
import type { Feed } from "../types";
import { buttonClass } from "../ui/button";
import { EmptyState } from "../ui/empty-state";
import { Pager } from "../ui/pager";
import { FeedEntries, type FeedEntriesProps } from "./feed-entries";
import { FilterBar, type FilterBarProps } from "./filter-bar";
import { useFilter } from "./filter-state";
import { HistogramChart } from "./histogram-chart";
import { LiveUpdates } from "./live-updates";

export interface FeedViewProps
  extends Omit<FilterBarProps, "printed">, Omit<FeedEntriesProps, "groups" | "backQuery"> {
  feed: Feed;
  /** The query that the feed was read with, paging included. */
  address: string;
}

function totalText({ count, isExact }: Feed["total"]): string {
  if (isExact) return countOf(count, "entry", "entries");
  // Counting can stop before it reaches the first match.
  return count > 0 ? `${count.toLocaleString("en-US")}+ entries` : "Not counted";
}

/** The one feed, on Trailbook's pages and in a host's. It needs a `FilterProvider` above it. */
export function FeedView({
  feed,
  address,
  search,
  names,
  menus,
  ...entries
}: FeedViewProps): ReactNode {
  const { targetOf, levelQuery } = useFilter();
  const { query, limit, total } = feed;
  const pageAt = (cursor: string | null): Target | undefined =>
    cursor
      ? targetOf(new URLSearchParams(`${query}${limit ? `&limit=${limit}` : ""}&cursor=${cursor}`))
      : undefined;
  const showAll = (
    <Go to={targetOf(new URLSearchParams())} className={buttonClass()}>
      Show all entries
    </Go>
  );
  return (
    <>
      <FilterBar printed={feed.printed} search={search} names={names} menus={menus} />
      <div className="transition-opacity group-aria-busy/feed:opacity-60">
        {feed.histogram.bars.length > 0 && (
          <HistogramChart isWhole={total.isExact} {...feed.histogram} />
        )}
        {feed.watch && <LiveUpdates {...feed.watch} />}
        {feed.groups.length === 0 ? (
          <EmptyState icon={SearchX} title="No entries" action={address !== "" && showAll}>
            {address ? "Nothing matches these filters." : "Changes show here as they are made."}
          </EmptyState>
        ) : (
          <>
            <p className="mb-2 font-medium tabular-nums">{totalText(total)}</p>
            <FeedEntries
              {...entries}
              groups={feed.groups}
              backQuery={[address, levelQuery].filter(Boolean).join("&")}
            />
            <Pager
              previous={{ label: "Newer", href: pageAt(feed.newerCursor) }}
              next={{ label: "Older", href: pageAt(feed.olderCursor) }}
            >
              {totalText(total)}
            </Pager>
          </>
        )}
      </div>
    </>
  );
}
