import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ExceptionsCard } from "@/components/audit/retention/exceptions-card";
import { HoldsCard } from "@/components/audit/retention/holds-card";
import { PeriodForm } from "@/components/audit/retention/period-form";
import { RetentionNotice } from "@/components/audit/retention/retention-notice";
import { overseenByAddress } from "@/components/audit/tenants/overseen-by-address";
import { TenantSwitcher } from "@/components/audit/tenants/tenant-switcher";
import { NoAccess } from "@/components/shell/no-access";
import { addressOf } from "@/components/ui/address";
import { Card } from "@/components/ui/card";
import { Page } from "@/components/ui/page";
import { signedInViewer } from "@/lib/access/current-viewer";
import { overseesTrail } from "@/lib/access/log-access";
import { can } from "@/lib/access/viewer";
import { FOR_ALL, hasOwnPeriod, listHolds, readRetention } from "@/lib/audit/retention/policy";
import { runtime } from "@/lib/db/runtime";
import { liftHold, placeHold, setPeriod } from "./actions";

export const metadata: Metadata = { title: "Retention" };

const WAIT =
  "A longer period applies at once. A shorter one waits seven days, and then applies to past entries too.";

export default async function RetentionPage({
  searchParams,
}: PageProps<"/settings/retention">): Promise<ReactNode> {
  const viewer = await signedInViewer();
  if (!overseesTrail(viewer))
    return <NoAccess title="Retention" permission="audit_logs:read" needsWholeTrail />;
  const tenant = await overseenByAddress(viewer, await addressOf(searchParams));
  const isForAll = tenant === "all";
  const id = isForAll ? FOR_ALL : tenant.id;
  const { pool } = runtime();
  const [{ days, next }, holds, isOwn, byDefault, holdsOnAll] = await Promise.all([
    readRetention(pool, id),
    listHolds(pool, id),
    hasOwnPeriod(pool, id),
    readRetention(pool, FOR_ALL),
    // Their names and reasons may be about other tenants.
    viewer.isOperator && !isForAll ? listHolds(pool, FOR_ALL) : [],
  ]);
  const organizationId = isForAll ? tenant : id;
  const defaultDays = byDefault.next?.days ?? byDefault.days;
  const offersDefault = !isForAll && (viewer.isOperator || defaultDays !== null);
  const wanted = offersDefault && !isOwn ? "default" : (next?.days ?? days);
  const kept = `are kept ${days ? `for ${days} days` : "forever"}`;
  return (
    <Page
      isNarrow
      title="Retention"
      description="How long entries are kept, and which must be kept whatever the period."
      actions={viewer.isOperator && <TenantSwitcher current={tenant} />}
    >
      <RetentionNotice next={next} where="below" />
      <div key={id} className="space-y-4">
        <Card
          title={isForAll ? `By default, entries ${kept}` : `Entries ${kept}`}
          description={
            isForAll
              ? `This covers each tenant with no period of its own, new ones too. ${WAIT}`
              : WAIT
          }
        >
          {can(viewer, "retention:write") && (
            <PeriodForm
              key={wanted}
              days={wanted}
              defaultDays={offersDefault ? defaultDays : undefined}
              organizationId={organizationId}
              save={setPeriod}
            />
          )}
        </Card>
        <HoldsCard
          holds={holds}
          holdsOnAll={holdsOnAll.length}
          organizationId={viewer.isOperator ? organizationId : undefined}
          actions={
            can(viewer, "legal_holds:write") ? { place: placeHold, lift: liftHold } : undefined
          }
        />
        {isForAll && <ExceptionsCard />}
      </div>
    </Page>
  );
}
