"use client";

import { usePathname, useRouter } from "next/navigation";
import { createContext, use, useOptimistic, useTransition, type ReactNode } from "react";
import { withQuery } from "../../../../components/audit/paths";

interface FilterState {
  filter: URLSearchParams;
  /** What the page's level adds to every filter, as a query string. */
  levelQuery: string;
  /** An operator's feed, which shows all tenants unless the filter names some. */
  hasTenants: boolean;
  /** The filter within its level, with the given parameters replaced; for asking the API. */
  apiQuery(values?: Record<string, string[]>): URLSearchParams;
  /** Replaces the given parameters, and returns to the first page. */
  change(values: Record<string, string[]>): void;
  replace(filter: URLSearchParams): void;
}

const FilterContext = createContext<FilterState | undefined>(undefined);

export function useFilter(): FilterState {
  const state = use(FilterContext);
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

interface FilterProviderProps {
  query: string;
  levelQuery: string;
  hasTenants: boolean;
  children: ReactNode;
}

/**
 * The filter is kept only in the URL. The controls update optimistically while the server answers.
 */
export function FilterProvider({
  query,
  levelQuery,
  hasTenants,
  children,
}: FilterProviderProps): ReactNode {
  const router = useRouter();
  const pathname = usePathname();
  const [isPending, startTransition] = useTransition();
  const [shown, showAhead] = useOptimistic(query);
  const replace = (next: URLSearchParams): void =>
    startTransition(() => {
      showAhead(next.toString());
      router.push(withQuery(pathname, next), { scroll: false });
    });
  const level = Object.fromEntries(
    [...new URLSearchParams(levelQuery)].map(([name, value]) => [name, [value]]),
  );
  const state: FilterState = {
    filter: new URLSearchParams(shown),
    levelQuery,
    hasTenants,
    apiQuery(values) {
      const asked = withValues(shown, { ...values, ...level });
      if (hasTenants && !asked.has("organization_id")) asked.set("organization_id", "all");
      return asked;
    },
    change: (values) => replace(withValues(shown, values)),
    replace,
  };
  return (
    <FilterContext value={state}>
      <div aria-busy={isPending} className="group/feed">
        {children}
      </div>
    </FilterContext>
  );
}
