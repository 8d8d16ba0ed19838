import { Lock } from "lucide-react";
import type { ReactNode } from "react";
import { signedInViewer } from "@/lib/access/current-viewer";
import { findReader } from "@/lib/access/trail-reader";
import { listEntries } from "@/lib/audit/read/results/list-entries";
import { findSharedType, type Source } from "@/lib/audit/read/filter/source";
import { runtime } from "@/lib/db/runtime";
import { PAGE_SIZE } from "@/packages/react/src/activity/page-size";
import { EmptyState } from "@/packages/react/src/ui/empty-state";
import { OwnTimeline } from "./own-timeline";

interface ActivityPanelProps {
  resourceType: string;
  resourceId: string;
  /** For an operator or a super admin. Default: the viewer's own. */
  organizationId?: string;
  /** Whose record it is, should an attached table and one of Trailbook's own types share the name. */
  source?: Source;
}

/** One record's history. It checks the viewer's access itself, so any page can hold it. */
export async function ActivityPanel({
  resourceType,
  resourceId,
  organizationId,
  source: given,
}: ActivityPanelProps): Promise<ReactNode> {
  // Otherwise it is left out, since it would hide the events that other services send about the record.
  const source = given && (await findSharedType(runtime().pool, resourceType)) ? given : undefined;
  const filter = {
    source,
    resource_type: [resourceType],
    resource_id: [resourceId],
    organization_id: organizationId ? [organizationId] : undefined,
  };
  // Do not record a refusal here: the panel is on every record's page, so the viewer did not ask
  // for it.
  const reader = await findReader(await signedInViewer(), filter);
  if (!reader) {
    return (
      <EmptyState icon={Lock} title="You don't have access to this history">
        It needs the audit_logs:read permission. An admin can give it to you.
      </EmptyState>
    );
  }
  const { entries, olderCursor } = await listEntries(reader, {
    ...filter,
    limit: PAGE_SIZE,
  });
  const recordKey = {
    resource_type: resourceType,
    resource_id: resourceId,
    ...(source && { source }),
    ...(organizationId && { organization_id: organizationId }),
  };
  return (
    <OwnTimeline
      recordKey={recordKey}
      first={{ audit_logs: entries, next_cursor: olderCursor }}
      emptyTitle={reader.scope.slices ? "No activity that you can see" : undefined}
    />
  );
}
