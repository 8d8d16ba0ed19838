import { Lock } from "lucide-react";
import type { ReactNode } from "react";
import type { Permission } from "@/lib/access/permissions";
import { EmptyState } from "../../packages/react/src/ui/empty-state";
import { Page } from "../ui/page";

export function NoAccess({
  title,
  permission,
  needsWholeTrail,
}: {
  title: string;
  permission: Permission;
  needsWholeTrail?: boolean;
}): ReactNode {
  return (
    <Page title={title}>
      <EmptyState icon={Lock} title="You don't have access to this">
        It needs the {permission} permission{needsWholeTrail && " for the whole organization"}. An
        admin can give it to you.
      </EmptyState>
    </Page>
  );
}
