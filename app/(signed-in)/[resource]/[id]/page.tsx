import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import { RecordDetail } from "@/components/forms/record-detail";
import { NoAccess } from "@/components/shell/no-access";
import { signedInViewer } from "@/lib/access/current-viewer";
import { can } from "@/lib/access/viewer";
import { resourceAt } from "@/lib/admin/registry";
import { permissionFor } from "@/lib/forms/resource";
import { run, save } from "../actions";

export default async function RecordPage({
  params,
}: PageProps<"/[resource]/[id]">): Promise<ReactNode> {
  const viewer = await signedInViewer();
  const { resource: path, id } = await params;
  const resource = resourceAt(path);
  if (!resource || resource.onePer) notFound();
  const permission = permissionFor(resource, "read");
  if (!can(viewer, permission)) return <NoAccess title={resource.plural} permission={permission} />;
  return <RecordDetail viewer={viewer} resource={resource} id={id} save={save} run={run} />;
}
