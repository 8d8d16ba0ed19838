import type { Pool, PoolClient } from "pg";
import { appendLeaves, storeHead } from "./append-leaves";
import { inPoolTransaction } from "../shared/in-transaction";
import { readLog } from "./log-head";
import { dequeue, QUEUED_ORGANIZATIONS } from "./queue";
import type { Checkpoint } from "./signed-note";
import type { Signer } from "./signer";
import { authenticTree, LogFault, trustedTree } from "./trusted-tree";
import type { Vault } from "./vault";

const BATCH_SIZE = 5000;
const RETRY_FAULTY_MS = 30_000;
const HIGH_WATER_INTERVAL_MS = 10_000;
/** A sealer that is frozen or cut off would otherwise keep the lock, and stop every instance's sealing. */
const MAX_SILENCE_MS = 60_000;

/** The next high-water mark, and a transaction id above those of all writers up to that time. */
interface HighWaterCandidate {
  at: Date;
  transaction: string;
}

interface Survey {
  oldestOpen: string;
  /** The organizations that have entries waiting. */
  queued: string[];
  /** The logs to sign though nothing waits: all of them at first and under a new key. */
  unsigned: string[];
}

interface Batch {
  head: Checkpoint;
  /** The kept checkpoint that the tree was checked against. */
  keptNote?: string;
  hasMore: boolean;
}

/**
 * Adds committed entries to their organizations' trees, and signs them. It takes no lock that a
 * writer needs. Every step holds one advisory lock, so any number of sealers may run.
 */
export class Sealer {
  /** By organization: why it cannot be sealed, and since when. */
  readonly faults = new Map<string, { message: string; at: number }>();
  private candidate?: HighWaterCandidate;
  private signedWith?: Buffer;

  /** `pool` is the owner's, since the application's role must not be able to touch the log. */
  constructor(
    private readonly pool: Pool,
    private readonly vault: Vault,
    private readonly maxSilenceMs = MAX_SILENCE_MS,
  ) {}

  private locked<Result>(work: (client: PoolClient) => Promise<Result>): Promise<Result> {
    return inPoolTransaction(this.pool, async (client) => {
      // The queue's statistics are always stale, and would have all of it read and sorted for each batch.
      await client.query(
        `set local enable_seqscan = off; set local enable_bitmapscan = off; set local jit = off;
         set local idle_in_transaction_session_timeout = ${this.maxSilenceMs};
         select pg_advisory_xact_lock(hashtext('trailbook.sealer'))`,
      );
      return work(client);
    });
  }

  /** Whether neither the log nor the vault has moved since the batch, so that it needs no second check. */
  private async isLatest(
    client: PoolClient,
    signer: Signer,
    organizationId: string,
    { head, keptNote }: Batch,
  ): Promise<boolean> {
    const { tag } = await readLog(client, organizationId);
    return (
      !!tag?.equals(signer.tag(head)) && keptNote === (await this.vault.checkpoint(organizationId))
    );
  }

  // A step of its own, so that no signature exists of a tree whose commit could still fail.
  private publish(organizationId: string, batch?: Batch): Promise<void> {
    return this.locked(async (client) => {
      const signer = await this.vault.signer();
      const { head } =
        batch && (await this.isLatest(client, signer, organizationId, batch))
          ? batch
          : await trustedTree(client, this.vault, organizationId);
      const note = signer.signCheckpoint(head);
      await this.vault.keepCheckpoint(organizationId, note);
      await client.query(
        `update trailbook_audit.logs set checkpoint = $2, checkpoint_size = $3, problem = null,
           signed_at = case when checkpoint = $2 then signed_at else now() end
         where organization_id = $1`,
        [organizationId, note, head.size],
      );
    });
  }

  private appendBatch(organizationId: string, highWaterMark: Date | undefined): Promise<Batch> {
    return this.locked(async (client) => {
      const tree = await trustedTree(client, this.vault, organizationId);
      const { ids, hasMore } = await dequeue(client, organizationId, BATCH_SIZE);
      await appendLeaves(client, { organizationId, ids, tree, highWaterMark });
      const head = await storeHead(client, tree.signer, organizationId, tree);
      return { head, keptNote: tree.keptNote, hasMore };
    });
  }

  /** Says whether more is waiting. */
  private async seal(
    organizationId: string,
    isQueued: boolean,
    highWaterMark: Date | undefined,
  ): Promise<boolean> {
    try {
      const batch = isQueued ? await this.appendBatch(organizationId, highWaterMark) : undefined;
      await this.publish(organizationId, batch);
      this.faults.delete(organizationId);
      return batch?.hasMore ?? false;
    } catch (error) {
      // A leaf that is in the way is the database's fault too, and must not stop the other logs.
      if (!(error instanceof LogFault) && (error as { code?: string }).code !== "23505")
        throw error;
      const message =
        error instanceof LogFault
          ? error.message
          : "The log has leaves that were not sealed by us.";
      this.faults.set(organizationId, { message, at: Date.now() });
      await this.pool.query(
        `insert into trailbook_audit.logs (organization_id, problem) values ($1, $2)
         on conflict (organization_id) do update set problem = $2`,
        [organizationId, message],
      );
      return false;
    }
  }

  private async survey(isNewKey: boolean): Promise<Survey | undefined> {
    const { rows } = await this.pool.query<Survey>(
      `select pg_snapshot_xmin(pg_current_snapshot())::text as "oldestOpen",
         array(${QUEUED_ORGANIZATIONS}) as queued,
         array(
           select organization_id from trailbook_audit.logs where $1 or size <> checkpoint_size or problem is not null
         ) as unsigned`,
      [isNewKey],
    );
    return rows[0];
  }

  private async candidateIfDue(
    highWaterMark: Date | undefined,
  ): Promise<HighWaterCandidate | undefined> {
    if (highWaterMark && Math.abs(Date.now() - +highWaterMark) < HIGH_WATER_INTERVAL_MS)
      return undefined;
    // Until there is a log, a history may still be seeded or imported.
    if (!highWaterMark && (await this.vault.organizationIds()).length === 0) return undefined;
    // A snapshot's xmax would not do: it follows the last transaction that ended, not the last that began.
    const { rows } = await this.pool.query<HighWaterCandidate>(
      "select least(now(), trailbook_audit.delivered_until()) as at, pg_current_xact_id()::text as transaction where isfinite(least(now(), trailbook_audit.delivered_until()))",
    );
    return rows[0];
  }

  // Call this with the queue empty. Once every transaction that was open at the candidate's time has
  // ended, no genuine entry from before that time can still arrive.
  private async raiseHighWaterMark(oldestOpen: string): Promise<void> {
    if (
      !this.candidate ||
      BigInt(oldestOpen) < BigInt(this.candidate.transaction) ||
      this.faults.size > 0
    )
      return;
    await this.vault.saveHighWaterMark(this.candidate.at);
    this.candidate = undefined;
  }

  /** Seals one batch of each organization, and says whether more may be waiting. */
  async round(stop?: AbortSignal): Promise<boolean> {
    const backingOff = [...this.faults]
      .filter(([, { at }]) => Date.now() - at < RETRY_FAULTY_MS)
      .map(([id]) => id);
    const highWaterMark = await this.vault.highWaterMark();
    this.candidate ??= await this.candidateIfDue(highWaterMark);
    const { publicKey } = await this.vault.signer();
    const isNewKey = !this.signedWith?.equals(publicKey);
    const now = await this.survey(isNewKey);
    if (!now) return false;

    const queued = new Set(now.queued);
    const kept = isNewKey ? await this.vault.organizationIds() : [];
    // Another process may have mended a fault.
    const due = new Set([...queued, ...now.unsigned, ...kept, ...this.faults.keys()]);
    const errors: unknown[] = [];
    let hasMore = false;
    for (const id of due) {
      if (stop?.aborted) return true;
      if (backingOff.includes(id)) continue;
      try {
        if (await this.seal(id, queued.has(id), highWaterMark)) hasMore = true;
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
    this.signedWith = publicKey;
    if (!hasMore) await this.raiseHighWaterMark(now.oldestOpen);
    return hasMore;
  }

  /** Seals all that is waiting. */
  async drain(stop?: AbortSignal): Promise<void> {
    while (!stop?.aborted && (await this.round(stop)));
  }

  /**
   * Goes on with a log that is behind its kept checkpoint. It gets a new origin, since one origin must
   * never have two histories. Says whether the log was behind.
   */
  acceptRestore(
    organizationId: string,
    record: (client: PoolClient, abandoned: string) => Promise<unknown>,
  ): Promise<boolean> {
    this.faults.delete(organizationId);
    return this.locked(async (client) => {
      const signer = await this.vault.signer();
      const tree = await authenticTree(client, signer, organizationId);
      const isBehind = await trustedTree(client, this.vault, organizationId).then(
        () => false,
        (error: unknown) => error instanceof LogFault || Promise.reject(error),
      );
      if (!isBehind) return false;
      const abandoned = (await this.vault.checkpoint(organizationId)) ?? "";
      // An origin ends in "/<epoch>", except in the first epoch.
      const keptOrigin = signer.openCheckpoint(abandoned)?.origin ?? "";
      const keptEpoch = Number(keptOrigin.slice(signer.origin(organizationId, 1).length + 1)) || 1;
      await storeHead(client, signer, organizationId, {
        ...tree,
        epoch: Math.max(tree.epoch, keptEpoch) + 1,
      });
      // What the backup had not sealed yet is old, but was not slipped in.
      const restored = await authenticTree(client, signer, organizationId);
      for (let hasMore = true; hasMore;) {
        const batch = await dequeue(client, organizationId, BATCH_SIZE);
        await appendLeaves(client, { organizationId, ids: batch.ids, tree: restored });
        hasMore = batch.hasMore;
      }
      await storeHead(client, signer, organizationId, restored);
      await record(client, abandoned);
      return true;
    });
  }
}
