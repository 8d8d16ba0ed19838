import type { Metadata } from "next";
import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import { FeedPage } from "@/components/audit/feed/feed-page";
import { addressOf } from "@/components/ui/address";
import { signedInViewer } from "@/lib/access/current-viewer";
import { actAs, can } from "@/lib/access/viewer";
import { workspaces } from "@/lib/admin/workspaces";
import { findRow } from "@/lib/forms/read-records";

export const metadata: Metadata = { title: "Workspace Audit Logs" };

export default async function WorkspaceAuditLogsPage({
  params,
  searchParams,
}: PageProps<"/workspaces/[id]/audit-logs">): Promise<ReactNode> {
  const viewer = await signedInViewer();
  const { id } = await params;
  const workspace = (await actAs(viewer, () => findRow(workspaces, id))) ?? notFound();
  const level = {
    path: `/workspaces/${workspace.id}/audit-logs`,
    title: can(viewer, "audit_logs:read") ? `Audit Logs: ${workspace.name}` : "Audit Logs",
    back: can(viewer, "workspaces:read")
      ? { href: `/workspaces/${workspace.id}`, label: String(workspace.name) }
      : undefined,
    within: { workspace_id: [workspace.id] },
  };
  return <FeedPage viewer={viewer} level={level} address={await addressOf(searchParams)} />;
}
