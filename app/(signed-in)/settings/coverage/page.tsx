import { Lock } from "lucide-react";
import type { Metadata } from "next";
import type { ReactNode } from "react";
import { CoverageList } from "@/components/audit/coverage/coverage-list";
import { GapList } from "@/components/audit/coverage/gap-list";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/packages/react/src/ui/empty-state";
import { Page } from "@/components/ui/page";
import { seesCoverage } from "@/lib/access/coverage-access";
import { signedInViewer } from "@/lib/access/current-viewer";
import { readCoverage } from "@/lib/audit/coverage/read-coverage";
import { runtime } from "@/lib/db/runtime";

export const metadata: Metadata = { title: "Coverage" };

export default async function CoveragePage(): Promise<ReactNode> {
  const viewer = await signedInViewer();
  if (!(await seesCoverage(viewer)))
    return (
      <Page title="Coverage">
        <EmptyState icon={Lock} title="You don't have access to this">
          It is for operators. Where there are none, it needs the audit_logs:read permission for the
          whole organization.
        </EmptyState>
      </Page>
    );
  const { tables, gaps } = await readCoverage(runtime().pool, {
    organizationId: viewer.actor.organizationId,
    isOperator: viewer.isOperator,
  });
  return (
    <Page
      isNarrow
      title="Coverage"
      description="Which tables are audited, how each row finds its tenant, and when writes may have been missed."
    >
      <div className="space-y-5">
        {gaps.length > 0 && (
          <Card title="Gaps in every table">
            <GapList gaps={gaps} />
          </Card>
        )}
        <CoverageList tables={tables} />
      </div>
    </Page>
  );
}
