import type { Metadata } from "next";
import type { ReactNode } from "react";
import { AllLogsCard } from "@/components/audit/integrity/all-logs-card";
import { CheckCard } from "@/components/audit/integrity/check-card";
import { CheckpointCard } from "@/components/audit/integrity/checkpoint-card";
import { overseenByAddress } from "@/components/audit/tenants/overseen-by-address";
import { TenantSwitcher } from "@/components/audit/tenants/tenant-switcher";
import { NoAccess } from "@/components/shell/no-access";
import { addressOf } from "@/components/ui/address";
import { Page } from "@/components/ui/page";
import { signedInViewer } from "@/lib/access/current-viewer";
import { overseesTrail } from "@/lib/access/log-access";
import { logStatus } from "@/lib/audit/integrity/log-status";
import { runtime } from "@/lib/db/runtime";
import { startCheck } from "./actions";

export const metadata: Metadata = { title: "Integrity" };

async function OneLog({ organizationId }: { organizationId: string }): Promise<ReactNode> {
  const status = await logStatus(runtime().pool, organizationId);
  return (
    <div className="space-y-4">
      <CheckCard check={status.last_check} organizationId={organizationId} start={startCheck} />
      <CheckpointCard status={status} organizationId={organizationId} />
    </div>
  );
}

export default async function IntegrityPage({
  searchParams,
}: PageProps<"/settings/integrity">): Promise<ReactNode> {
  const viewer = await signedInViewer();
  if (!overseesTrail(viewer))
    return <NoAccess title="Integrity" permission="audit_logs:read" needsWholeTrail />;
  const tenant = await overseenByAddress(viewer, await addressOf(searchParams));
  return (
    <Page
      isNarrow
      title="Integrity"
      description="Every entry is sealed into a signed log, so that a change to it can be proved."
      actions={viewer.isOperator && <TenantSwitcher current={tenant} />}
    >
      {tenant === "all" ? (
        <AllLogsCard start={startCheck} />
      ) : (
        <OneLog key={tenant.id} organizationId={tenant.id} />
      )}
    </Page>
  );
}
