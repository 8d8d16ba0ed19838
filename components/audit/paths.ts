import type { RecordKey } from "@/packages/react/src/trail";
import { withQuery } from "@/packages/react/src/client/with-query";

export const FEED_PATH = "/settings/audit-logs";

/** The feed's query comes along, so that the way back leads to the same view. */
export function entryPath(id: string, feedQuery = ""): string {
  return withQuery(`${FEED_PATH}/${id}`, new URLSearchParams(feedQuery));
}

export function historyPath(record: RecordKey): string {
  return withQuery(`${FEED_PATH}/history`, record);
}
