import { Suspense, type ReactNode } from "react";
import { findReader, recordRefusal } from "@/lib/access/trail-reader";
import { NoAccess } from "../../shell/no-access";
import { Page } from "../../ui/page";
import { Skeleton } from "../../../packages/react/src/ui/skeleton";
import { Feed } from "./feed";
import type { FeedProps } from "./feed-props";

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
