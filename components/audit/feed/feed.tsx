import { CircleAlert, SearchX } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { countOf } from "@/lib/audit/describe/words";
import { MAX_ENTRIES } from "@/lib/audit/export/pdf/content";
import type { Total } from "@/lib/audit/read/results/count-entries";
import { QueryError } from "@/lib/audit/shared/query-error";
import type { Reader } from "@/lib/audit/read/filter/reader";
import { toParameters } from "@/lib/audit/read/filter/to-parameters";
import { buttonClass } from "../../../packages/react/src/ui/button";
import { EmptyState } from "../../../packages/react/src/ui/empty-state";
import { Page } from "../../ui/page";
import { Pager } from "../../../packages/react/src/ui/pager";
import { readPreference } from "../../ui/read-preferences";
import { ZoneName } from "../../../packages/react/src/ui/time";
import { ExportMenu } from "../../../packages/react/src/export-menu";
import { withQuery } from "../paths";
import { RetentionNotice } from "../retention/retention-notice";
import { FeedEntries } from "../../../packages/react/src/feed/feed-entries";
import type { FeedProps } from "./feed-props";
import { FilterBar } from "../../../packages/react/src/feed/filter-bar";
import { FilterProvider } from "../../../packages/react/src/feed/filter-state";
import { HistogramChart } from "../../../packages/react/src/feed/histogram-chart";
import { LiveUpdates } from "../../../packages/react/src/feed/live-updates";
import { loadFeed } from "./load-feed";

const TOO_MANY_FOR_PDF = `For a PDF report, narrow the filter to ${countOf(MAX_ENTRIES, "entry", "entries")}.`;
const HIDDEN_AT_FIRST = "address";
/** The tenant needs the room, and the sentence tells the action too. */
const HIDDEN_BESIDE_TENANTS = "address,action";

function totalText({ count, isExact }: Total): string {
  if (isExact) return countOf(count, "entry", "entries");
  // Counting can stop before it reaches the first match.
  return count > 0 ? `${count.toLocaleString("en-US")}+ entries` : "Not counted";
}

export async function Feed({
  reader,
  ...props
}: FeedProps & { reader: Reader }): Promise<ReactNode> {
  const { level, address } = props;
  address.delete("entry");
  const showAll = (
    <Link href={level.path} className={buttonClass()}>
      Show all entries
    </Link>
  );
  const feed = await loadFeed(props, reader).catch((error: unknown) => {
    if (error instanceof QueryError) return error;
    throw error;
  });
  if (feed instanceof QueryError) {
    return (
      <Page title={level.title} back={level.back}>
        <EmptyState icon={CircleAlert} title="This filter cannot be used" action={showAll}>
          {feed.message}
        </EmptyState>
      </Page>
    );
  }

  const { asked, limit, total } = feed;
  const query = toParameters(asked).toString();
  const levelQuery = toParameters(level.within);
  const [tenant, another] = feed.filter.organization_id ?? [];
  const isOfSeveral = feed.tenants !== undefined && (tenant === "all" || another !== undefined);
  const hiddenAtFirst = feed.tenants ? HIDDEN_BESIDE_TENANTS : HIDDEN_AT_FIRST;
  const pageAt = (cursor: string | null): string | undefined =>
    cursor
      ? withQuery(
          level.path,
          new URLSearchParams(`${query}${limit ? `&limit=${limit}` : ""}&cursor=${cursor}`),
        )
      : undefined;
  return (
    <Page
      title={level.title}
      back={level.back}
      description={
        <>
          Who changed what, and when. Times are in <ZoneName />.
          {feed.retention.days && ` Entries are kept for ${feed.retention.days} days.`}
        </>
      }
      actions={
        <ExportMenu
          isOfSeveral={isOfSeveral}
          pdfNote={total.count > MAX_ENTRIES ? TOO_MANY_FOR_PDF : undefined}
          query={toParameters(feed.filter).toString()}
        />
      }
    >
      <RetentionNotice next={feed.retention.next} />
      <FilterProvider
        query={query}
        levelQuery={levelQuery.toString()}
        hasTenants={feed.tenants !== undefined}
      >
        <FilterBar printed={feed.printed} names={feed.names} views={feed.views} />
        <div className="transition-opacity group-aria-busy/feed:opacity-60">
          {feed.histogram.bars.length > 0 && (
            <HistogramChart isWhole={total.isExact} {...feed.histogram} />
          )}
          {feed.watch && <LiveUpdates {...feed.watch} />}
          {feed.groups.length === 0 ? (
            <EmptyState icon={SearchX} title="No entries" action={address.size > 0 && showAll}>
              {address.size > 0
                ? "Nothing matches these filters."
                : "Changes show here as they are made."}
            </EmptyState>
          ) : (
            <>
              <FeedEntries
                key={address.toString()}
                groups={feed.groups}
                recordLinks={feed.links}
                tenants={feed.tenants}
                backQuery={new URLSearchParams([...address, ...levelQuery]).toString()}
                hiddenColumns={((await readPreference("hidden-columns")) ?? hiddenAtFirst).split(
                  ",",
                )}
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
      </FilterProvider>
    </Page>
  );
}
