import type { Metadata } from "next";
import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import { ImportFlow } from "@/lib/demo/contacts-csv/components/import-flow";
import { NoAccess } from "@/components/shell/no-access";
import { Page } from "@/components/ui/page";
import { signedInViewer } from "@/lib/access/current-viewer";
import { can } from "@/lib/access/viewer";
import { labelOf, VALUE_COLUMNS } from "@/lib/demo/contacts-csv/columns";
import { resourceAt } from "@/lib/admin/registry";

const TITLE = "Import contacts";

export const metadata: Metadata = { title: TITLE };

export default async function ImportContactsPage(): Promise<ReactNode> {
  const viewer = await signedInViewer();
  if (!resourceAt("contacts")) notFound();
  if (!can(viewer, "contacts:import"))
    return <NoAccess title={TITLE} permission="contacts:import" />;
  return (
    <Page
      isNarrow
      title={TITLE}
      description="Add and update contacts from a CSV file. Nothing changes until you confirm."
      back={{ href: "/contacts", label: "Contacts" }}
    >
      <ImportFlow
        columns={VALUE_COLUMNS.map(labelOf)}
        readsTrail={can(viewer, "audit_logs:read")}
      />
    </Page>
  );
}
