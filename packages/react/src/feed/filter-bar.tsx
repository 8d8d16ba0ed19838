"use client";

import type { ReactNode } from "react";
import type { View } from "../../../../lib/access/saved-views";
import { moduleLabel, toLabel, typeLabel } from "../../../../lib/audit/describe/words";
import type { Names } from "../../../../lib/audit/read/search-syntax/qualifiers";
import { Button } from "../ui/button";
import { SearchBar } from "./search-bar";
import { TenantFilter } from "../../../../components/audit/tenants/tenant-filter";
import { DateFilter } from "./date-filter";
import { FacetFilter, type FacetView } from "./facet-filter";
import { useFilter } from "./filter-state";
import { ViewsMenu } from "../../../../components/audit/feed/views-menu";

const FACETS: FacetView[] = [
  { name: "module", label: "Module", labelOf: moduleLabel },
  { name: "resource_type", label: "Resource type", labelOf: typeLabel },
  { name: "actor", label: "User", labelOf: String },
  { name: "action", label: "Action", labelOf: toLabel },
];

function organizationFacet({ organization_id: organizations = [] }: Names): FacetView[] {
  if (organizations.length < 2) return [];
  const options = organizations.map(({ id, name }) => ({ value: id, label: name }));
  const labelOf = (id: string): string => options.find(({ value }) => value === id)?.label ?? id;
  return [{ name: "organization_id", label: "Organization", options, labelOf }];
}

export function FilterBar({
  printed,
  names,
  views,
}: {
  printed: string;
  names: Names;
  views: View[];
}): ReactNode {
  const { filter, replace, hasTenants } = useFilter();
  return (
    <div className="mb-3 space-y-2">
      <SearchBar printed={printed} names={names} />
      <div className="flex flex-wrap items-center gap-2">
        <ViewsMenu views={views} />
        {hasTenants && <TenantFilter named={names.organization_id ?? []} />}
        {[...(hasTenants ? [] : organizationFacet(names)), ...FACETS].map((facet) => (
          <FacetFilter key={facet.name} {...facet} />
        ))}
        <DateFilter />
        {filter.size > 0 && (
          <Button variant="ghost" onClick={() => replace(new URLSearchParams())}>
            Clear filters
          </Button>
        )}
      </div>
    </div>
  );
}
