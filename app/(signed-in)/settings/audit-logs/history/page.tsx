import type { Metadata } from "next";
import { notFound } from "next/navigation";
import { Suspense, type ReactNode } from "react";
import { ActivityPanel } from "@/components/audit/activity/activity-panel";
import { FEED_PATH } from "@/components/audit/paths";
import { NoAccess } from "@/components/shell/no-access";
import { addressOf } from "@/components/ui/address";
import { Page } from "@/components/ui/page";
import { Skeleton } from "@/packages/react/src/ui/skeleton";
import { signedInViewer } from "@/lib/access/current-viewer";
import { overseesTenants } from "@/lib/access/log-access";
import { findReader, recordRefusal } from "@/lib/access/trail-reader";
import { recordName } from "@/lib/audit/describe/record-name";
import { typeLabel } from "@/lib/audit/describe/words";
import { filterSchema } from "@/lib/audit/read/filter/filter";
import { listEntries } from "@/lib/audit/read/results/list-entries";
import { nameTenants } from "@/lib/audit/read/tenants";

export const metadata: Metadata = { title: "History" };

/** The history of any record, even one that is deleted or has no page of its own. */
export default async function HistoryPage({
  searchParams,
}: PageProps<"/settings/audit-logs/history">): Promise<ReactNode> {
  const viewer = await signedInViewer();
  const address = await addressOf(searchParams);
  const [type, id, organization] = [
    address.get("resource_type") ?? "",
    address.get("resource_id") ?? "",
    address.get("organization_id"),
  ];
  const asked = organization || viewer.actor.organizationId;
  const isOperator = overseesTenants(viewer);
  if (!isOperator && !viewer.organizations.some((own) => own.id === asked)) notFound();
  const filter =
    filterSchema.safeParse({
      resource_type: [type],
      resource_id: [id],
      source: address.get("source") ?? undefined,
      organization_id: [asked],
    }).data ?? notFound();
  const reader = await findReader(viewer, filter);
  if (!reader) {
    await recordRefusal(viewer);
    return <NoAccess title="History" permission="audit_logs:read" />;
  }
  const { entries } = await listEntries(reader, filter);
  const own = entries.find((entry) => entry.resource_id === id);
  // A history is of one tenant, so `all` stands for the one that has the record's newest entry.
  const newest = (own ?? entries[0])?.organization_id ?? viewer.actor.organizationId;
  const organizationId = asked === "all" ? newest : asked;
  const [tenant] = isOperator ? await nameTenants(reader.pool, [organizationId]) : [];
  return (
    <Page
      isNarrow
      title={<bdi>{own ? recordName(own) : id}</bdi>}
      description={
        <>
          {typeLabel(type)}
          {tenant && (
            <>
              {" "}
              in <bdi>{tenant.name}</bdi>
            </>
          )}
        </>
      }
      back={{ href: FEED_PATH, label: "Audit Logs" }}
    >
      <Suspense fallback={<Skeleton rows={4} />}>
        <ActivityPanel
          resourceType={type}
          resourceId={id}
          organizationId={organizationId}
          source={filter.source}
        />
      </Suspense>
    </Page>
  );
}
