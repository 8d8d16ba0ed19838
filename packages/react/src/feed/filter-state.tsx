"use client";

import { createContext, useContext, type ReactNode } from "react";
import { useTrail, type Target } from "../trail";

/** Where the feed's state is kept: in the address on Trailbook's pages, or wherever a host likes. */
export interface Navigation {
  /** The filter that the controls show, without paging. */
  query: string;
  isPending: boolean;
  /** The entry that the sheet shows. */
  openId: string | null;
  go(query: URLSearchParams): void;
  targetOf(query: URLSearchParams): Target;
  /** Reads the same page again. */
  refresh(): void;
  showEntry(id: string | undefined, how: "pushState" | "replaceState"): void;
}

interface FilterState extends Navigation {
  filter: URLSearchParams;
  /** What the page's level adds to every filter, as a query string. */
  levelQuery: string;
  /** An operator's feed, which shows all tenants unless the filter names some. */
  hasTenants: boolean;
  /** The filter within its level, with the given parameters replaced; for asking the API. */
  apiQuery(values?: Record<string, string[]>): URLSearchParams;
  /** Replaces the given parameters, and returns to the first page. */
  change(values: Record<string, string[]>): void;
}

const FilterContext = createContext<FilterState | undefined>(undefined);

export function useFilter(): FilterState {
  const state = useContext(FilterContext);
  if (!state) throw new Error("useFilter needs a FilterProvider above it.");
  return state;
}

function withValues(query: string, values: Record<string, string[]>): URLSearchParams {
  const next = new URLSearchParams(query);
  for (const [name, list] of Object.entries(values)) {
    next.delete(name);
    for (const value of list) next.append(name, value);
  }
  return next;
}

/** Where an entry's links to other views lead: to Trailbook's feed, or to the one around them. */
export function useFeedTarget(): (filter: Record<string, string>) => Target {
  const { pages } = useTrail();
  const around = useContext(FilterContext);
  return pages?.feed ?? ((filter) => () => around?.go(new URLSearchParams(filter)));
}

interface FilterProviderProps {
  navigation: Navigation;
  levelQuery?: string;
  hasTenants?: boolean;
  children: ReactNode;
}

export function FilterProvider({
  navigation,
  levelQuery = "",
  hasTenants = false,
  children,
}: FilterProviderProps): ReactNode {
  const { query: shown, isPending, go } = navigation;
  const level = Object.fromEntries(
    [...new URLSearchParams(levelQuery)].map(([name, value]) => [name, [value]]),
  );
  const state: FilterState = {
    ...navigation,
    filter: new URLSearchParams(shown),
    levelQuery,
    hasTenants,
    apiQuery(values) {
      const asked = withValues(shown, { ...values, ...level });
      if (hasTenants && !asked.has("organization_id")) asked.set("organization_id", "all");
      return asked;
    },
    change: (values) => go(withValues(shown, values)),
  };
  return (
    <FilterContext.Provider value={state}>
      <div aria-busy={isPending} className="group/feed">
        {children}
      </div>
    </FilterContext.Provider>
  );
}
