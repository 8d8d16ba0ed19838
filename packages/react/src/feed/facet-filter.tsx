"use client";

import type { ReactNode } from "react";
import { lowerAscii } from "../../../../lib/audit/read/filter/stored-forms";
import type { FacetCount, FacetCounts } from "../../../../lib/audit/read/results/facet-counts";
import type { Option } from "../../../../lib/forms/form";
import { useApi } from "../client/use-api";
import { withQuery } from "../client/with-query";
import { Checklist } from "../ui/checklist";
import { Popover } from "../ui/popover";
import { Problem } from "../ui/problem";
import { FilterButton } from "./filter-button";
import { useFilter } from "./filter-state";

export interface FacetView {
  name: string;
  label: string;
  labelOf(value: string): string;
  /** For a facet whose choices do not come from the trail. */
  options?: Option[];
}

/** `users` is offered beside `users.teams`, with the sum of its sub-modules. */
function withParentModules(modules: FacetCount[]): FacetCount[] {
  const parents = new Set(modules.map(({ value }) => value.replace(/\..*/, "")));
  const sums = [...parents].map((value) => ({
    value,
    name: null,
    count: modules
      .filter((other) => `${other.value}.`.startsWith(`${value}.`))
      .reduce((sum, { count }) => sum + count, 0),
  }));
  return [...sums, ...modules.filter(({ value }) => !parents.has(value))];
}

// Counted only while it is open, and under every filter but its own, so that more can be ticked.
function Choices({ name, label, labelOf, options: given }: FacetView): ReactNode {
  const { filter, apiQuery, change } = useFilter();
  const path = withQuery("/api/audit-logs/facets", apiQuery({ [name]: [], facet: [name] }));
  const { body, error } = useApi<FacetCounts>(given ? undefined : path);
  if (error) return <Problem>{error}</Problem>;
  if (!given && !body)
    return (
      <p role="status" className="px-3 py-2.5 text-muted">
        Counting…
      </p>
    );

  // Types are counted in lower case, but the filter keeps its spelling.
  const chosen = filter
    .getAll(name)
    .map((value) => (name === "resource_type" ? lowerAscii(value) : value));
  const found = name === "module" ? withParentModules(body?.values ?? []) : (body?.values ?? []);
  // A chosen value that no entry has is listed too, so that it can be unticked.
  const absent = chosen
    .filter((value) => !found.some((other) => other.value === value))
    .map((value) => ({ value, name: null, count: 0 }));
  const counted = [...absent, ...found]
    .map(({ value, name: known, count }) => ({
      value,
      label: known ?? labelOf(value),
      hint: count.toLocaleString("en-US") + (body?.is_exact ? "" : "+"),
    }))
    .sort((a, b) => a.label.localeCompare(b.label));
  return (
    <Checklist
      label={label}
      options={given ?? counted}
      chosen={chosen}
      onChange={(values) => change({ [name]: values })}
    />
  );
}

export function FacetFilter(facet: FacetView): ReactNode {
  const chosen = useFilter().filter.getAll(facet.name);
  const summary = chosen.length > 1 ? `${chosen.length} chosen` : chosen.map(facet.labelOf)[0];
  return (
    <Popover
      label={facet.label}
      trigger={<FilterButton label={facet.label} chosen={summary} />}
      className="w-72"
    >
      <Choices {...facet} />
    </Popover>
  );
}
