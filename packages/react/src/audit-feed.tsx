"use client";

import { useCallback, useState, type ReactNode } from "react";
import { withQuery } from "./client/with-query";
import { ExportMenu } from "./export-menu";
import { FeedView } from "./feed/feed-view";
import { FilterProvider, type Navigation } from "./feed/filter-state";
import type { SearchReader } from "./feed/search-bar";
import { useAuditFeed } from "./hooks";
import { useTrail } from "./trail";
import type { Entry } from "./types";
import { Button } from "./ui/button";
import { Failure, Frame } from "./ui/frame";
import { Skeleton } from "./ui/skeleton";
import { ZoneName } from "./ui/time";

export interface AuditFeedProps {
  /** The filter, the page and the open entry as a query string, for a host that keeps it in its URL. */
  query?: string;
  onQueryChange?(query: string): void;
  /** Where it starts when there is no `query`, such as `last=30d`. */
  defaultQuery?: string;
  /** False hides the export, for a token that may only read. */
  hasExport?: boolean;
}

function LoadingFeed({
  query: given,
  onQueryChange,
  defaultQuery = "",
  hasExport = true,
}: AuditFeedProps): ReactNode {
  const { client } = useTrail();
  const [kept, keep] = useState(defaultQuery);
  const address = new URLSearchParams(given ?? kept);
  const openId = address.get("entry");
  address.delete("entry");
  const { data: feed, error, isLoading, refresh } = useAuditFeed(address.toString());
  const loadEntry = useCallback(
    async (id: string) => ({
      entry: await client.get<Entry>(`/api/audit-logs/${encodeURIComponent(id)}`),
      mayReadFeed: true,
    }),
    [client],
  );

  function go(next: URLSearchParams): void {
    keep(next.toString());
    onQueryChange?.(next.toString());
  }

  if (!feed) {
    if (!error) return <Skeleton rows={8} />;
    return (
      <div className="space-y-3">
        <Failure error={error} retry={refresh} />
        {address.size > 0 && (
          <Button onClick={() => go(new URLSearchParams())}>Show all entries</Button>
        )}
      </div>
    );
  }

  const filter = new URLSearchParams(address);
  for (const name of ["cursor", "page", "limit"]) filter.delete(name);
  const navigation: Navigation = {
    query: filter.toString(),
    isPending: isLoading,
    openId,
    go,
    refresh,
    targetOf: (next) => () => go(next),
    showEntry: (id) => go(new URLSearchParams([...address, ...(id ? [["entry", id]] : [])])),
  };
  const search: SearchReader = {
    read: (line) => client.get(withQuery("/api/audit-logs/search", line.trim() ? { line } : {})),
  };
  return (
    <FilterProvider navigation={navigation}>
      <div className="mb-3 flex flex-wrap items-start justify-between gap-2">
        <p className="py-1.5 text-muted">
          Who changed what, and when. Times are in <ZoneName />.
        </p>
        {hasExport && <ExportMenu query={feed.query} pdfNote={feed.pdfNote} />}
      </div>
      {error && (
        <div className="mb-3">
          <Failure error={error} retry={refresh} />
        </div>
      )}
      <FeedView feed={feed} address={address.toString()} search={search} loadEntry={loadEntry} />
    </FilterProvider>
  );
}

/** The whole audit log that the token may read: search, filters, histogram, details and export. */
export function AuditFeed(props: AuditFeedProps): ReactNode {
  return (
    <Frame>
      <LoadingFeed {...props} />
    </Frame>
  );
}
