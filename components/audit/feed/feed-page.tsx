import { Suspense, type ReactNode } from "react";
import { findReader, recordRefusal } from "@/lib/access/trail-reader";
import type { Viewer } from "@/lib/access/viewer";
import type { Filter } from "@/lib/audit/read/filter/filter";
import { NoAccess } from "../../shell/no-access";
import { Page } from "../../ui/page";
import { Skeleton } from "../../ui/skeleton";
import { Feed } from "./feed";

/** Where a feed is shown: the organization, or a workspace. */
export interface Level {
  path: string;
  title: string;
  back?: { href: string; label: string };
  /** Applied on top of whatever the address says. */
  within: Filter;
}

export interface FeedProps {
  viewer: Viewer;
  level: Level;
  address: URLSearchParams;
}

export async function FeedPage(props: FeedProps): Promise<ReactNode> {
  const { viewer, level } = props;
  const reader = await findReader(viewer);
  if (!reader) {
    await recordRefusal(viewer);
    return <NoAccess title={level.title} permission="audit_logs:read" />;
  }
  const loading = (
    <Page title={level.title} back={level.back} description="Loading…">
      <Skeleton rows={12} />
    </Page>
  );
  return (
    <Suspense fallback={loading}>
      <Feed {...props} reader={reader} />
    </Suspense>
  );
}
