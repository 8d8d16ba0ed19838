import { useState } from "react";
import { useTrail, type RecordKey } from "../trail";
import type { Activity, Entry } from "../types";
import { PAGE_SIZE } from "./page-size";

export interface EntryPage {
  audit_logs: Entry[];
  next_cursor: string | null;
}

export type Pages = Omit<Activity, "refresh">;

export function activityQuery(record: RecordKey): string {
  return new URLSearchParams({ ...record, limit: String(PAGE_SIZE) }).toString();
}

interface Older {
  /** The first page that these continue. */
  after: string;
  pages: EntryPage[];
  isLoading?: boolean;
  error?: string;
}

/** Adds older pages to the first. A new entry shifts every page, so those loaded are then dropped. */
export function useOlderPages(query: string, first: EntryPage | undefined): Pages {
  const { client } = useTrail();
  const [loaded, setLoaded] = useState<Older>();
  const after = `${query} ${first?.audit_logs.at(-1)?.id}`;
  const {
    pages,
    isLoading = false,
    error,
  }: Older = loaded?.after === after ? loaded : { after, pages: [] };
  const cursor = (pages.at(-1) ?? first)?.next_cursor;
  return {
    entries: first && [first, ...pages].flatMap((page) => page.audit_logs),
    error,
    isLoading,
    hasMore: Boolean(cursor),
    loadMore() {
      if (!cursor || isLoading) return;
      setLoaded({ after, pages, isLoading: true });
      client.get<EntryPage>(`/api/audit-logs?${query}&cursor=${cursor}`).then(
        (page) => setLoaded({ after, pages: [...pages, page] }),
        ({ message }: Error) => setLoaded({ after, pages, error: message }),
      );
    },
  };
}
