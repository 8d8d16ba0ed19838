"use client";

import { useEffect } from "react";
import { activityQuery, useOlderPages, type EntryPage } from "./activity/use-older-pages";
import { useApi } from "./client/use-api";
import { withQuery } from "./client/with-query";
import { useTrail } from "./trail";
import type { Answer, Activity, Feed, Entry } from "./types";
import { useZone } from "./ui/time";

/** A page of the feed. `query` takes the filters of `GET /api/audit-logs`, and `cursor`. */
export function useAuditFeed(query: string = ""): Answer<Feed> {
  const asked = new URLSearchParams(query);
  asked.set("zone", useZone());
  return useApi<Feed>(withQuery("/api/audit-logs/feed", asked));
}

export function useEntry(id: string): Answer<Entry> {
  const answer = useApi<Entry>(`/api/audit-logs/${encodeURIComponent(id)}`);
  return { ...answer, data: answer.body };
}

/** One record's history, which keeps itself up to date. */
export function useActivity(record: {
  resourceType: string;
  resourceId: string | number;
}): Activity {
  const { client } = useTrail();
  const query = activityQuery({
    resource_type: record.resourceType,
    resource_id: String(record.resourceId),
  });
  const { body, error, isLoading, isRefused, refresh } = useApi<EntryPage>(
    `/api/audit-logs?${query}`,
  );
  useEffect(() => {
    if (isLoading || isRefused) return;
    const timer = setInterval(() => document.hidden || refresh(), client.pollMs);
    return () => clearInterval(timer);
  }, [client, isLoading, isRefused, refresh]);
  const pages = useOlderPages(query, body);
  return {
    ...pages,
    error: error ?? pages.error,
    isLoading: pages.isLoading || (!body && isLoading),
    refresh,
  };
}
