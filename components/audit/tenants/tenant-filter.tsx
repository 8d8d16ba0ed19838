"use client";

import type { ReactNode } from "react";
import type { Tenant } from "@/lib/audit/read/tenants";
import { Popover } from "../../../packages/react/src/ui/popover";
import { FilterButton } from "../../../packages/react/src/feed/filter-button";
import { useFilter } from "../../../packages/react/src/feed/filter-state";
import { TenantLabel, TenantList } from "./tenant-list";

/** `named` has the names of the tenants that the address asks for. With none ticked, all are shown. */
export function TenantFilter({ named }: { named: Tenant[] }): ReactNode {
  const { filter, change } = useFilter();
  const asked = filter.getAll("organization_id");
  const ids = asked.includes("all") ? [] : asked;
  const chosen = ids.map((id) => named.find((tenant) => tenant.id === id) ?? { id, name: id });
  const toggle = (id: string, isChecked: boolean): void =>
    change({ organization_id: isChecked ? [...ids, id] : ids.filter((other) => other !== id) });
  const summary = chosen.length > 1 ? `${chosen.length} chosen` : chosen[0]?.name;
  return (
    <Popover
      label="Tenant"
      trigger={<FilterButton label="Tenant" chosen={summary} />}
      className="w-80"
    >
      <TenantList
        first={chosen}
        row={(tenant) => (
          <label className="menu-item">
            <input
              type="checkbox"
              className="size-3.5 shrink-0 accent-accent"
              checked={ids.includes(tenant.id)}
              onChange={(event) => toggle(tenant.id, event.target.checked)}
            />
            <TenantLabel {...tenant} />
          </label>
        )}
      />
    </Popover>
  );
}
