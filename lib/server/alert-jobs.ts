import { findOwnersScope as findScope } from "../access/alert-owner";
import { deliverNotices } from "../audit/alerts/deliver-notices";
import { AlertMatcher } from "../audit/alerts/matcher";
import { runtime } from "../db/runtime";
import { repeat } from "./repeat";

const MATCHING_MS = 2000;
const NOTICES_MS = 1000;

/** Apart from each other, so that a slow receiver does not hold up the rules. */
export async function runAlerts(stop: AbortSignal): Promise<void> {
  const { pool, secret, options } = runtime();
  const { streamRanges: allowedRanges, publicUrl, smtp } = options;
  const matcher = new AlertMatcher(pool, findScope);
  const matchAlerts = (): Promise<void> => matcher.drain(stop);
  const sendAlerts = (): Promise<void> =>
    deliverNotices({ pool, secret, allowedRanges, publicUrl, smtp, findScope, stop });
  await Promise.all([repeat(matchAlerts, MATCHING_MS, stop), repeat(sendAlerts, NOTICES_MS, stop)]);
}
