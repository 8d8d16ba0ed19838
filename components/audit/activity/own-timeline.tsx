"use client";

import type { ReactNode } from "react";
import { Timeline } from "@/packages/react/src/activity/timeline";
import {
  activityQuery,
  useOlderPages,
  type EntryPage,
} from "@/packages/react/src/activity/use-older-pages";
import type { RecordKey } from "@/packages/react/src/trail";

interface OwnTimelineProps {
  recordKey: RecordKey;
  /** The server has read it already. */
  first: EntryPage;
  emptyTitle?: string;
}

export function OwnTimeline({ first, ...props }: OwnTimelineProps): ReactNode {
  return <Timeline {...props} pages={useOlderPages(activityQuery(props.recordKey), first)} />;
}
