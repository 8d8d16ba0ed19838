import type { Metadata } from "next";
import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import { viewEntry } from "@/components/audit/entry/view-entry";
import { withOwnParts } from "@/components/audit/entry/with-own-parts";
import { FEED_PATH } from "@/components/audit/paths";
import { NoAccess } from "@/components/shell/no-access";
import { addressOf } from "@/components/ui/address";
import { Page } from "@/components/ui/page";
import { signedInViewer } from "@/lib/access/current-viewer";
import { Refusal } from "@/lib/access/refusal";
import { EntryDetail } from "@/packages/react/src/entry/entry-detail";
import { withQuery } from "@/packages/react/src/client/with-query";

export const metadata: Metadata = { title: "Audit entry" };

export default async function EntryPage({
  params,
  searchParams,
}: PageProps<"/settings/audit-logs/[id]">): Promise<ReactNode> {
  const view = await viewEntry(await signedInViewer(), (await params).id).catch(
    (error: unknown) => {
      if (!(error instanceof Refusal)) throw error;
      return error.status === 404 ? notFound() : undefined;
    },
  );
  if (!view) return <NoAccess title="Audit Logs" permission="audit_logs:read" />;
  const feed = { href: withQuery(FEED_PATH, await addressOf(searchParams)), label: "Audit Logs" };
  return (
    <Page isNarrow title={view.entry.summary} back={view.mayReadFeed ? feed : undefined}>
      <EntryDetail {...withOwnParts(view)} />
    </Page>
  );
}
