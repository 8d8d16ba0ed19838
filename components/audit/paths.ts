import type { Source } from "@/lib/audit/read/filter/source";

export const FEED_PATH = "/settings/audit-logs";

export function withQuery(path: string, query: URLSearchParams | Record<string, string>): string {
  const text = new URLSearchParams(query).toString();
  return text ? `${path}?${text}` : path;
}

/** The feed's query comes along, so that the way back leads to the same view. */
export function entryPath(id: string, feedQuery = ""): string {
  return withQuery(`${FEED_PATH}/${id}`, new URLSearchParams(feedQuery));
}

/** What names a record in a query. The source is there only if two types share the name. */
export type RecordKey = {
  resource_type: string;
  resource_id: string;
  source?: Source;
  organization_id?: string;
};

export function historyPath(record: RecordKey): string {
  return withQuery(`${FEED_PATH}/history`, record);
}
