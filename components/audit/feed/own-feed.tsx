"use client";

import { usePathname, useRouter, useSearchParams } from "next/navigation";
import { useCallback, useOptimistic, useTransition, type ReactNode } from "react";
import type { View } from "@/lib/access/saved-views";
import { toParameters } from "@/lib/audit/read/filter/to-parameters";
import type { Names } from "@/lib/audit/read/search-syntax/qualifiers";
import { FeedView, type FeedViewProps } from "@/packages/react/src/feed/feed-view";
import { FilterProvider, type Navigation } from "@/packages/react/src/feed/filter-state";
import type { SearchReader } from "@/packages/react/src/feed/search-bar";
import { withQuery } from "@/packages/react/src/client/with-query";
import { setPreference } from "../../ui/preferences";
import { withOwnParts } from "../entry/with-own-parts";
import { TenantFilter } from "../tenants/tenant-filter";
import { withTypedTenants } from "../tenants/with-typed-tenants";
import { useTrailActions } from "../trail-actions";
import { ViewsMenu } from "./views-menu";

// It brings the filter's schema along, which nothing else in the browser needs.
const loadParser = (): Promise<typeof import("../search/browser-parser")> =>
  import("../search/browser-parser");

/** The open entry is `?entry=` in the address, so it has a link, and Back closes it. */
function showEntry(id: string | undefined, how: "pushState" | "replaceState"): void {
  const address = new URLSearchParams(location.search);
  address.delete("entry");
  if (id) address.set("entry", id);
  history[how](null, "", withQuery(location.pathname, address));
}

/** The filter is kept only in the URL. The controls update optimistically while the server answers. */
function useAddress(query: string): Navigation {
  const router = useRouter();
  const pathname = usePathname();
  const [isPending, startTransition] = useTransition();
  const [shown, showAhead] = useOptimistic(query);
  return {
    query: shown,
    isPending,
    openId: useSearchParams().get("entry"),
    go: (next) =>
      startTransition(() => {
        showAhead(next.toString());
        router.push(withQuery(pathname, next), { scroll: false });
      }),
    targetOf: (next) => withQuery(pathname, next),
    refresh: useCallback(() => router.refresh(), [router]),
    showEntry,
  };
}

interface OwnFeedProps extends Pick<FeedViewProps, "feed" | "address" | "recordLinks" | "tenants"> {
  names: Names;
  views: View[];
  levelQuery: string;
  hiddenColumns: string[];
}

/** The package's feed, with what only Trailbook's own pages have. */
export function OwnFeed({ views, levelQuery, hiddenColumns, ...props }: OwnFeedProps): ReactNode {
  const { feed, names, tenants } = props;
  const { loadEntry: action } = useTrailActions();
  const loadEntry = useCallback(
    async (id: string) => {
      const result = await action(id).catch(() => undefined);
      if (!result?.ok) throw new Error(result?.error ?? "The server did not answer.");
      return withOwnParts(result.value);
    },
    [action],
  );
  const search: SearchReader = {
    prepare: loadParser,
    async read(line) {
      const known = tenants ? await withTypedTenants(names, line).catch(() => names) : names;
      const { filter, mistake } = (await loadParser()).parseSearch(line, known);
      return { query: filter && toParameters(filter).toString(), mistake };
    },
  };
  return (
    <FilterProvider
      navigation={useAddress(feed.query)}
      levelQuery={levelQuery}
      hasTenants={tenants !== undefined}
    >
      <FeedView
        {...props}
        search={search}
        loadEntry={loadEntry}
        columns={{
          hidden: hiddenColumns,
          remember: (hidden) => setPreference("hidden-columns", hidden.join() || "none"),
        }}
        menus={
          <>
            <ViewsMenu views={views} />
            {tenants && <TenantFilter named={names.organization_id ?? []} />}
          </>
        }
      />
    </FilterProvider>
  );
}
