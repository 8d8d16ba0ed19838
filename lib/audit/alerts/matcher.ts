import { setTimeout as sleep } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import type { Pool } from "pg";
import { hasBacklog } from "../integrity/queue";
import { conditionOf } from "../read/results/open-selection";
import { inPoolTransaction } from "../shared/in-transaction";
import { QueryError } from "../shared/query-error";
import type { Sql } from "../shared/sql";
import { findMatches } from "./find-matches";
import { applyMatches, pauseRule } from "./fire";
import { claimBatch, findUnread, nextBatch, type Batch } from "./positions";
import { rulesWatching, type FindScope, type Rule } from "./rule";

const MAX_ENTRIES = 500;
/** While the sealer has a backlog, the rules rest this many times as long as they work. */
const REST_FOR_SEALER = 4;
/** Between two looks at every log, only those that were signed lately are looked at. */
const FULL_LOOK_MS = 10 * 60_000;
/** Longer than a signature can take to commit. */
const SIGNING_MS = 2 * 60_000;
/** A condition may hold a lookup, such as of the user behind an email. */
const CONDITION_MS = 60_000;

/** Runs the rules over the sealed logs. It keeps nothing that a restart or another instance would miss. */
export class AlertMatcher {
  private readonly conditions = new LRUCache<string, Sql>({ max: 5000, ttl: CONDITION_MS });
  private batchSize = MAX_ENTRIES;
  private fullLookAt = 0;
  private signedSince?: Date;

  constructor(
    private readonly pool: Pool,
    private readonly findScope: FindScope,
  ) {}

  /** The rules' conditions under their owners' present access. A rule that may not run is paused. */
  private async compile(rules: Rule[]): Promise<Map<Rule, Sql>> {
    const { pool } = this;
    const owners = new Map<string | null, Awaited<ReturnType<FindScope>>>();
    const compiled = new Map<Rule, Sql>();
    for (const rule of rules) {
      const { ownerId, filter } = rule;
      const access =
        owners.get(ownerId) ??
        (ownerId ? await this.findScope(ownerId) : { fault: "It has no owner." });
      owners.set(ownerId, access);
      try {
        if ("fault" in access) throw new QueryError(access.fault);
        const key = JSON.stringify([access.scope, filter]);
        if (!this.conditions.has(key))
          this.conditions.set(key, await conditionOf({ pool, scope: access.scope }, filter));
        compiled.set(rule, this.conditions.peek(key, { allowStale: true }) as Sql);
      } catch (error) {
        if (!(error instanceof QueryError)) throw error;
        const fault =
          "fault" in access ? access.fault : "Its owner can no longer read that organization.";
        await pauseRule(pool, rule, fault);
      }
    }
    return compiled;
  }

  private async match(batch: Batch): Promise<void> {
    const rules = await rulesWatching(
      this.pool,
      batch.steps.map(({ id }) => id),
    );
    const found = await findMatches(this.pool, await this.compile(rules), batch.entryIds);
    await inPoolTransaction(this.pool, async (client) => {
      if (!(await claimBatch(client, batch))) return;
      for (const [rule, matches] of found) await applyMatches(client, rule, matches);
    });
  }

  /** Reads one batch, and says whether more may be waiting. */
  async round(): Promise<boolean> {
    const isFullLook = Date.now() - this.fullLookAt > FULL_LOOK_MS;
    const { rows } = await this.pool.query<{ now: Date }>("select now()");
    const unread = await findUnread(this.pool, isFullLook ? undefined : this.signedSince);
    const batch = unread.length > 0 && (await nextBatch(this.pool, unread, this.batchSize));
    if (batch && batch.steps.length > 0) {
      // Searches for words in large entries can time out, and then fewer are tried.
      const size = this.batchSize;
      this.batchSize = Math.ceil(size / 4);
      await this.match(batch);
      this.batchSize = Math.min(size * 2, MAX_ENTRIES);
      if (batch.hasMore) return true;
    }
    this.signedSince = new Date(Number(rows[0]?.now) - SIGNING_MS);
    if (!isFullLook) return false;
    this.fullLookAt = Date.now();
    // Only now, since entries from an outage may still have needed them.
    await this.pool.query("delete from trailbook.alert_tallies where expires_at < now()");
    return false;
  }

  async drain(stop?: AbortSignal): Promise<void> {
    while (!stop?.aborted) {
      const start = performance.now();
      if (!(await this.round())) return;
      const restMs = REST_FOR_SEALER * (performance.now() - start);
      if (await hasBacklog(this.pool))
        await sleep(restMs, undefined, { signal: stop }).catch(() => {});
    }
  }
}
