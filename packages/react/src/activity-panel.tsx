"use client";

import type { ReactNode } from "react";
import { Timeline } from "./activity/timeline";
import { useActivity } from "./hooks";
import { Failure, Frame } from "./ui/frame";
import { Skeleton } from "./ui/skeleton";

export interface ActivityPanelProps {
  /** The table's name, such as `Order`. */
  resourceType: string;
  resourceId: string | number;
  /** False hides the export, for a token that may only read. */
  hasExport?: boolean;
}

function Panel({ resourceType, resourceId, hasExport }: ActivityPanelProps): ReactNode {
  const activity = useActivity({ resourceType, resourceId });
  const { entries, error, refresh } = activity;
  if (!entries) return error ? <Failure error={error} retry={refresh} /> : <Skeleton rows={4} />;
  const recordKey = { resource_type: resourceType, resource_id: String(resourceId) };
  return <Timeline recordKey={recordKey} pages={activity} hasExport={hasExport} />;
}

/** One record's history. */
export function ActivityPanel(props: ActivityPanelProps): ReactNode {
  return (
    <Frame>
      <Panel {...props} />
    </Frame>
  );
}
