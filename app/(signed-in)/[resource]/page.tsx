import { Plus } from "lucide-react";
import Link from "next/link";
import { notFound } from "next/navigation";
import { Suspense, type ReactNode } from "react";
import { PageLinks } from "@/components/forms/page-links";
import { RecordDetail } from "@/components/forms/record-detail";
import { RecordList } from "@/components/forms/record-list";
import { TemplateList } from "@/components/forms/template-list";
import { NoAccess } from "@/components/shell/no-access";
import { addressOf } from "@/components/ui/address";
import { buttonClass } from "@/packages/react/src/ui/button";
import { Page } from "@/components/ui/page";
import { Skeleton } from "@/packages/react/src/ui/skeleton";
import { signedInViewer } from "@/lib/access/current-viewer";
import { can } from "@/lib/access/viewer";
import { resourceAt } from "@/lib/admin/registry";
import { permissionFor } from "@/lib/forms/resource";
import { preview, run, save } from "./actions";

export default async function ListPage({
  params,
  searchParams,
}: PageProps<"/[resource]">): Promise<ReactNode> {
  const viewer = await signedInViewer();
  const resource = resourceAt((await params).resource) ?? notFound();
  const permission = permissionFor(resource, "read");
  if (!can(viewer, permission)) return <NoAccess title={resource.plural} permission={permission} />;
  if (resource.onePer) {
    return (
      <RecordDetail
        viewer={viewer}
        resource={resource}
        id={viewer.actor.organizationId}
        save={save}
        run={run}
        preview={preview}
      />
    );
  }
  const create = can(viewer, permissionFor(resource, "write")) && (
    <Link href={`/${resource.path}/new`} className={buttonClass("primary")}>
      <Plus /> New {resource.singular}
    </Link>
  );
  return (
    <Page
      title={resource.plural}
      description={resource.description}
      actions={
        <>
          <PageLinks viewer={viewer} links={resource.listLinks} />
          {create}
        </>
      }
    >
      <Suspense fallback={<Skeleton />}>
        <RecordList viewer={viewer} resource={resource} address={await addressOf(searchParams)} />
      </Suspense>
      <TemplateList viewer={viewer} resource={resource} />
    </Page>
  );
}
