import type { ReactNode } from "react";
import { NoAccess } from "../../../../components/shell/no-access";
import { Page } from "../../../../components/ui/page";
import { can, type Viewer } from "../../../access/viewer";
import { labelOf, VALUE_COLUMNS } from "../columns";
import { ImportFlow } from "./lazy-import-flow";

const TITLE = "Import contacts";

export function ImportPage({ viewer }: { viewer: Viewer }): ReactNode {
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
