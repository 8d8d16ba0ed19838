"use client";

import Link from "next/link";
import { usePathname } from "next/navigation";
import type { ReactNode } from "react";
import type { Tenant } from "@/lib/audit/read/tenants";
import { ClosePopover, Popover } from "@/packages/react/src/ui/popover";
import { FilterButton } from "@/packages/react/src/feed/filter-button";
import { withQuery } from "@/packages/react/src/client/with-query";
import { TenantLabel, TenantList } from "./tenant-list";

const ALL: Tenant = { id: "all", name: "All tenants" };

/** Opens the same page for another tenant, or for all. */
export function TenantSwitcher({ current }: { current: Tenant | "all" }): ReactNode {
  const pathname = usePathname();
  const shown = current === "all" ? ALL : current;
  return (
    <Popover
      label="Tenant"
      trigger={<FilterButton label="Tenant" chosen={shown.name} />}
      className="w-80"
    >
      <TenantList
        first={[ALL]}
        row={(tenant) => (
          <ClosePopover asChild>
            <Link
              href={withQuery(pathname, { organization_id: tenant.id })}
              prefetch={false}
              aria-current={tenant.id === shown.id}
              className="menu-item aria-[current=true]:bg-accent-soft"
            >
              {tenant === ALL ? tenant.name : <TenantLabel {...tenant} />}
            </Link>
          </ClosePopover>
        )}
      />
    </Popover>
  );
}
