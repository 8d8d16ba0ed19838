import type { Metadata } from "next";
import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import { RecordDetail } from "@/components/forms/record-detail";
import { NoAccess } from "@/components/shell/no-access";
import { signedInViewer } from "@/lib/access/current-viewer";
import { can } from "@/lib/access/viewer";
import { resourceAt } from "@/lib/admin/registry";
import { permissionFor, type Resource } from "@/lib/forms/resource";
import { preview, run, save } from "../actions";

function ownPage(path: string, id: string): NonNullable<Resource["pages"]>[string] | undefined {
  const pages = resourceAt(path)?.pages ?? {};
  return Object.hasOwn(pages, id) ? pages[id] : undefined;
}

export async function generateMetadata({
  params,
}: PageProps<"/[resource]/[id]">): Promise<Metadata> {
  const { resource: path, id } = await params;
  const page = ownPage(path, id);
  return page ? { title: { absolute: `${page.title} · Trailbook` } } : {};
}

export default async function RecordPage({
  params,
}: PageProps<"/[resource]/[id]">): Promise<ReactNode> {
  const viewer = await signedInViewer();
  const { resource: path, id } = await params;
  const page = ownPage(path, id);
  if (page) return page.render(viewer);
  const resource = resourceAt(path);
  if (!resource || resource.onePer) notFound();
  const permission = permissionFor(resource, "read");
  if (!can(viewer, permission)) return <NoAccess title={resource.plural} permission={permission} />;
  return (
    <RecordDetail
      viewer={viewer}
      resource={resource}
      id={id}
      save={save}
      run={run}
      preview={preview}
    />
  );
}
