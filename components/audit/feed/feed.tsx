import { BellPlus, CircleAlert } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { can } from "@/lib/access/viewer";
import { QueryError } from "@/lib/audit/shared/query-error";
import type { Reader } from "@/lib/audit/read/filter/reader";
import { toParameters } from "@/lib/audit/read/filter/to-parameters";
import { printSearch } from "@/lib/audit/read/search-syntax/print-search";
import { withQuery } from "@/packages/react/src/client/with-query";
import { buttonClass } from "@/packages/react/src/ui/button";
import { EmptyState } from "@/packages/react/src/ui/empty-state";
import { ZoneName } from "@/packages/react/src/ui/time";
import { ExportMenu } from "@/packages/react/src/export-menu";
import { Page } from "../../ui/page";
import { readPreference } from "../../ui/read-preferences";
import { RetentionNotice } from "../retention/retention-notice";
import type { FeedProps } from "./feed-props";
import { OwnFeed } from "./own-feed";
import { loadFeed } from "./load-feed";

const HIDDEN_AT_FIRST = "address";
/** The tenant needs the room, and the sentence tells the action too. */
const HIDDEN_BESIDE_TENANTS = "address,action";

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

  const [tenant, another] = feed.filter.organization_id ?? [];
  const isOfSeveral = feed.tenants !== undefined && (tenant === "all" || another !== undefined);
  const hiddenAtFirst = feed.tenants ? HIDDEN_BESIDE_TENANTS : HIDDEN_AT_FIRST;
  const timeless = {
    ...feed.filter,
    from: undefined,
    to: undefined,
    last: undefined,
    tz: undefined,
  };
  const search = printSearch(timeless, feed.names);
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
        <>
          {can(props.viewer, "alerts:write") && (
            <Link
              href={withQuery("/alerts/new", { search })}
              prefetch={false}
              className={buttonClass()}
            >
              <BellPlus /> Create alert
            </Link>
          )}
          <ExportMenu
            isOfSeveral={isOfSeveral}
            pdfNote={feed.shown.pdfNote}
            query={toParameters(feed.filter).toString()}
          />
        </>
      }
    >
      <RetentionNotice next={feed.retention.next} />
      <OwnFeed
        feed={feed.shown}
        address={address.toString()}
        levelQuery={toParameters(level.within).toString()}
        names={feed.names}
        views={feed.views}
        recordLinks={feed.links}
        tenants={feed.tenants}
        hiddenColumns={((await readPreference("hidden-columns")) ?? hiddenAtFirst).split(",")}
      />
    </Page>
  );
}
