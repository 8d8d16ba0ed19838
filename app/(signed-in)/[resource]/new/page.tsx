import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import { RecordForm } from "@/components/forms/record-form";
import { NoAccess } from "@/components/shell/no-access";
import { addressOf } from "@/components/ui/address";
import { Page } from "@/components/ui/page";
import { signedInViewer } from "@/lib/access/current-viewer";
import { actAs, can } from "@/lib/access/viewer";
import { editableFields, initialValues } from "@/lib/forms/parse-values";
import { formFields } from "@/lib/forms/read-records";
import { resourceAt } from "@/lib/admin/registry";
import { permissionFor } from "@/lib/forms/resource";
import { preview, save } from "../actions";

export default async function NewRecordPage({
  params,
  searchParams,
}: PageProps<"/[resource]/new">): Promise<ReactNode> {
  const viewer = await signedInViewer();
  const resource = resourceAt((await params).resource);
  if (!resource || resource.onePer) notFound();
  const permission = permissionFor(resource, "write");
  if (!can(viewer, permission)) return <NoAccess title={resource.plural} permission={permission} />;
  const address = await addressOf(searchParams);
  const prefilled = [...address].filter(([name]) => resource.prefilled?.includes(name));
  return (
    <Page
      isNarrow
      title={`New ${resource.singular}`}
      back={{ href: `/${resource.path}`, label: resource.plural }}
    >
      <RecordForm
        fields={await actAs(viewer, () =>
          formFields(editableFields(resource.fields, true), { viewer }),
        )}
        values={initialValues(resource.fields)}
        target={{ resource: resource.path }}
        prefilled={Object.fromEntries(prefilled)}
        preview={resource.preview && { fields: resource.preview.fields, load: preview }}
        save={save}
        submitLabel={`Create ${resource.singular}`}
      />
    </Page>
  );
}
