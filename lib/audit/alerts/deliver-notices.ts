import type { Pool } from "pg";
import { sql } from "../shared/sql";
import { backoffMs } from "../streams/deliver";
import { NotAccepted, sendNotice, type ChannelSettings, type Receiver } from "./channels";
import { pauseRule, updateRule } from "./fire";
import { feedPathOf, readEntries } from "./notice";
import { RULE_COLUMNS, type FindScope, type Rule } from "./rule";
import type { Firing } from "./threshold";

const MAX_AT_ONCE = 8;
/** Longer than a try can take. After a kill, this is how long a notice waits for another instance. */
const LEASE_MS = 60_000;
const MAX_RETRY_AFTER_MS = 3_600_000;
const GIVE_UP_MS = 7 * 86_400_000;

export interface NoticeOptions extends ChannelSettings {
  pool: Pool;
  publicUrl: string;
  findScope: FindScope;
}

interface Leased extends Rule, Receiver {
  noticeId: string;
  firing: Firing;
  firedAt: Date;
  failures: number;
  lastError: string | null;
}

/** Each rule's oldest notice, so that they arrive in order and a dead receiver takes one place. */
async function leaseNotices(pool: Pool): Promise<Leased[]> {
  const { rows } = await pool.query<Leased>(
    `with due as (
       select oldest.id from (
         select distinct on (alert_id) * from trailbook.alert_notices order by alert_id, id
       ) oldest join trailbook.alerts on alerts.id = alert_id
       where status = 'active' and next_attempt_at <= $1 order by next_attempt_at limit ${MAX_AT_ONCE}
     )
     update trailbook.alert_notices notices set next_attempt_at = $2 from trailbook.alerts
     where alerts.id = alert_id and notices.id in (select id from due) and next_attempt_at <= $1
     returning ${RULE_COLUMNS}, channel, url, signing_secret as "signingSecret", retired_secrets as "retiredSecrets",
       slack_url as "slackUrl", recipients, last_error as "lastError",
       notices.id as "noticeId", firing, notices.created_at as "firedAt", failures`,
    [new Date(), new Date(Date.now() + LEASE_MS)],
  );
  return rows;
}

async function forget(pool: Pool, { noticeId }: Leased): Promise<void> {
  await pool.query("delete from trailbook.alert_notices where id = $1", [noticeId]);
}

async function retryLater(
  { pool, stop }: NoticeOptions,
  leased: Leased,
  error: Error,
): Promise<void> {
  const asked = error instanceof NotAccepted ? Math.min(error.retryAfterMs, MAX_RETRY_AFTER_MS) : 0;
  const wait = stop?.aborted ? 0 : Math.max(backoffMs(leased.failures + 1), asked);
  await pool.query(
    "update trailbook.alert_notices set failures = failures + 1, next_attempt_at = $2 where id = $1",
    [leased.noticeId, new Date(Date.now() + wait)],
  );
  if (stop?.aborted) return;
  await updateRule(pool, leased, sql`last_error = ${error.message.slice(0, 500)}`);
  if (Date.now() - +leased.firedAt > GIVE_UP_MS) await forget(pool, leased);
}

async function deliver(options: NoticeOptions, leased: Leased): Promise<void> {
  const { pool, publicUrl } = options;
  const { id, name, firing } = leased;
  const access = await options.findScope(leased.ownerId ?? "");
  if ("fault" in access) return pauseRule(pool, leased, access.fault);
  const entries = await readEntries({ pool, scope: access.scope }, leased, firing);
  // They have been purged, or the owner may no longer see them.
  if (entries.length === 0) return forget(pool, leased);
  try {
    await sendNotice(options, leased, {
      id: leased.noticeId,
      type: "alert.fired",
      firedAt: leased.firedAt.toISOString(),
      alert: { id, name },
      count: firing.count,
      entries,
      url: publicUrl + feedPathOf(leased.filter, firing),
    });
  } catch (error) {
    return retryLater(options, leased, error as Error);
  }
  await forget(pool, leased);
  if (leased.lastError) await updateRule(pool, leased, sql`last_error = null`);
}

/** A notice is forgotten only once its receiver has said yes, so it may come twice and is never lost. */
export async function deliverNotices(options: NoticeOptions): Promise<void> {
  while (!options.stop?.aborted) {
    const leased = await leaseNotices(options.pool);
    if (leased.length === 0) return;
    const results = await Promise.allSettled(leased.map((notice) => deliver(options, notice)));
    for (const result of results) if (result.status === "rejected") throw result.reason;
  }
}
