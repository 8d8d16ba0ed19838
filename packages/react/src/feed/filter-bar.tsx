"use client";

import type { ReactNode } from "react";
import { moduleLabel, toLabel } from "../../../../lib/audit/describe/words";
import type { Names } from "../../../../lib/audit/read/search-syntax/qualifiers";
import { useLabels } from "../trail";
import { Button } from "../ui/button";
import { DateFilter } from "./date-filter";
import { FacetFilter, type FacetView } from "./facet-filter";
import { useFilter } from "./filter-state";
import { SearchBar, type SearchReader } from "./search-bar";

function organizationFacet({ organization_id: organizations = [] }: Names): FacetView[] {
  if (organizations.length < 2) return [];
  const options = organizations.map(({ id, name }) => ({ value: id, label: name }));
  const labelOf = (id: string): string => options.find(({ value }) => value === id)?.label ?? id;
  return [{ name: "organization_id", label: "Organization", options, labelOf }];
}

export interface FilterBarProps {
  printed: string;
  search: SearchReader;
  names?: Names;
  /** They go before the filters. */
  menus?: ReactNode;
}

export function FilterBar({ printed, search, names = {}, menus }: FilterBarProps): ReactNode {
  const { filter, go, hasTenants } = useFilter();
  const labels = useLabels();
  const facets: FacetView[] = [
    ...(hasTenants ? [] : organizationFacet(names)),
    { name: "module", label: "Module", labelOf: moduleLabel },
    { name: "resource_type", label: "Resource type", labelOf: labels.type },
    { name: "actor", label: "User", labelOf: String },
    { name: "action", label: "Action", labelOf: toLabel },
  ];
  return (
    <div className="mb-3 space-y-2">
      <SearchBar printed={printed} names={names} reader={search} />
      <div className="flex flex-wrap items-center gap-2">
        {menus}
        {facets.map((facet) => (
          <FacetFilter key={facet.name} {...facet} />
        ))}
        <DateFilter />
        {filter.size > 0 && (
          <Button variant="ghost" onClick={() => go(new URLSearchParams())}>
            Clear filters
          </Button>
        )}
      </div>
    </div>
  );
}
