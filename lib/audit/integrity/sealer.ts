import type { Pool, PoolClient } from "pg";
import { inPoolTransaction } from "../shared/in-transaction";
import { bucketOf, lockFreeLogs, lockLogs } from "../shared/sealer-lock";
import { appendLeaves, storeHeads } from "./append-leaves";
import { HighWaterMark } from "./high-water-mark";
import { publish } from "./publish";
import { BATCH_SIZE, countQueued, dequeue, peekQueue, USE_INDEXES } from "./queue";
import { epochOf } from "./signer";
import {
  authenticTree,
  LogFault,
  trustedTree,
  trustedTrees,
  type TrustedTree,
} from "./trusted-tree";
import type { Vault } from "./vault";

const LOGS_PER_BATCH = 500;
const RETRY_FAULTY_MS = 30_000;
/** By then the system has written the checkpoints' files by itself, and flushing them is quick. */
const JOURNAL_MS = 60_000;
/** A sealer that is frozen or cut off would otherwise keep its locks, and stop those logs on every instance. */
const MAX_SILENCE_MS = 60_000;

interface Round {
  /** How many entries each organization had waiting. */
  queued: Map<string, number>;
  highWaterMark?: Date;
  /** The organizations that another sealer had. They come last, and are then waited for. */
  busy: string[];
  waits: boolean;
  hasMore: boolean;
  errors: unknown[];
}

/** Citus passes on a worker's unique violation without its code, and with the name of the shard's key. */
function isLeafInTheWay(error: unknown): boolean {
  const { code, message = "" } = error as { code?: string; message?: string };
  return code === "23505" || /leaves_pkey_\d+/.test(message);
}

/** Neighbours share their locks, so that a batch leaves most locks to other sealers. */
function inBatches(organizationIds: string[], queued: Map<string, number>): string[][] {
  const sorted = organizationIds
    .map((id) => ({ id, bucket: bucketOf(id), count: queued.get(id) ?? 0 }))
    .sort((a, b) => a.bucket - b.bucket);
  const batches: string[][] = [];
  let entries = 0;
  for (const { id, count } of sorted) {
    const last = batches.at(-1);
    const fits = last && last.length < LOGS_PER_BATCH && entries + count <= BATCH_SIZE;
    if (fits) last.push(id);
    else batches.push([id]);
    entries = fits ? entries + count : count;
  }
  return batches;
}

/**
 * Adds committed entries to their organizations' trees, and signs them, many logs at a time. It takes
 * no lock that a writer needs. Each step locks only its own logs, so any number of sealers share the work.
 */
export class Sealer {
  /** By organization: why it cannot be sealed, and since when. */
  readonly faults = new Map<string, { message: string; at: number }>();
  private readonly mark: HighWaterMark;
  private signedWith?: Buffer;

  /** `pool` is the owner's, since the application's role must not be able to touch the log. */
  constructor(
    private readonly pool: Pool,
    private readonly vault: Vault,
    private readonly maxSilenceMs = MAX_SILENCE_MS,
  ) {
    this.mark = new HighWaterMark(pool, vault);
  }

  private step<Result>(work: (client: PoolClient) => Promise<Result>): Promise<Result> {
    return inPoolTransaction(this.pool, async (client) => {
      await client.query(
        `${USE_INDEXES}; set local idle_in_transaction_session_timeout = ${this.maxSilenceMs}`,
      );
      return work(client);
    });
  }

  private locked<Result>(
    organizationIds: string[],
    work: (client: PoolClient) => Promise<Result>,
  ): Promise<Result> {
    return this.step(async (client) => {
      await lockLogs(client, organizationIds);
      return work(client);
    });
  }

  private async append(
    client: PoolClient,
    organizationIds: string[],
    round: Round,
    faults: Map<string, string>,
  ): Promise<Map<string, TrustedTree>> {
    const waiting = await peekQueue(client, organizationIds);
    if (waiting.length === BATCH_SIZE) round.hasMore = true;
    const ids = [...new Set(waiting.map(({ organizationId }) => organizationId))];
    const trees = await trustedTrees(client, this.vault, ids, faults);
    if (trees.size === 0) return trees;
    const trusted = waiting.filter(({ organizationId }) => trees.has(organizationId));
    const queued = await dequeue(client, trusted);
    await appendLeaves(client, { queued, trees, highWaterMark: round.highWaterMark });
    return storeHeads(client, await this.vault.signer(), trees);
  }

  private async seal(batch: string[], round: Round): Promise<void> {
    const faults = new Map<string, string>();
    let [own, appended] = [batch, new Map<string, TrustedTree>()];
    if (batch.some((id) => round.queued.has(id))) {
      appended = await this.step(async (client) => {
        if (round.waits) await lockLogs(client, batch);
        else own = await lockFreeLogs(client, batch);
        return this.append(client, own, round, faults);
      });
    }
    const organizationIds = own.filter((id) => !faults.has(id));
    if (organizationIds.length > 0) {
      await this.locked(organizationIds, (client) =>
        publish(client, this.vault, { organizationIds, appended, faults }),
      );
    }
    for (const id of own) this.faults.delete(id);
    await this.noteFaults(faults);
    const done = new Set(own);
    round.busy.push(...batch.filter((id) => !done.has(id)));
  }

  private async noteFaults(faults: Map<string, string>): Promise<void> {
    if (faults.size === 0) return;
    for (const [id, message] of faults) this.faults.set(id, { message, at: Date.now() });
    await this.locked([...faults.keys()], (client) =>
      client.query(
        `insert into trailbook_audit.logs (organization_id, problem) select * from unnest($1::text[], $2::text[])
         on conflict (organization_id) do update set problem = excluded.problem`,
        [[...faults.keys()], [...faults.values()]],
      ),
    );
  }

  /** Halves a batch that fails, down to the log that is to blame, so that one cannot stop the others. */
  private async sealApart(batch: string[], round: Round): Promise<void> {
    try {
      await this.seal(batch, round);
    } catch (error) {
      const [only = "", another] = batch;
      if (another !== undefined) {
        // No log is to blame if the database is away.
        await this.pool.query("select");
        await this.sealApart(batch.slice(0, batch.length >> 1), round);
        await this.sealApart(batch.slice(batch.length >> 1), round);
      } else if (isLeafInTheWay(error)) {
        await this.noteFaults(new Map([[only, "The log has leaves that were not sealed by us."]]));
      } else round.errors.push(error);
    }
  }

  /** The logs to look at though nothing waits. At first and under a new key, that is all of them. */
  private async findUnsigned(isNewKey: boolean): Promise<string[]> {
    const { rows } = await this.pool.query<{ id: string }>(
      `select organization_id as id from trailbook_audit.logs
       ${isNewKey ? "" : "where size <> checkpoint_size or problem is not null"}`,
    );
    const kept = isNewKey ? await this.vault.organizationIds() : [];
    // Another process may have mended a fault.
    return [...new Set([...rows.map(({ id }) => id), ...kept, ...this.faults.keys()])];
  }

  /** Seals one batch of each organization, and says whether more may be waiting. */
  async round(stop?: AbortSignal): Promise<boolean> {
    const highWaterMark = await this.vault.highWaterMark();
    await this.mark.propose(highWaterMark);
    const { publicKey } = await this.vault.signer();
    const { rows } = await this.pool.query<{ xmin: string }>(
      "select pg_snapshot_xmin(pg_current_snapshot())::text as xmin",
    );
    const queued = await countQueued(this.pool);
    const unsigned = await this.findUnsigned(!this.signedWith?.equals(publicKey));
    const isDue = (id: string): boolean =>
      Date.now() - (this.faults.get(id)?.at ?? 0) >= RETRY_FAULTY_MS;

    const round: Round = {
      queued,
      highWaterMark,
      busy: [],
      waits: false,
      hasMore: false,
      errors: [],
    };
    const sealAll = async (ids: string[]): Promise<void> => {
      const batches = inBatches(ids.filter(isDue), queued);
      // One batch is hashed and signed while another waits for the database. They start from
      // opposite ends, since neighbours share a lock.
      const lanes = [() => batches.shift(), () => batches.pop()].map(async (take) => {
        for (let batch; !stop?.aborted && (batch = take());)
          await this.sealApart(batch, round).catch((error: unknown) => {
            round.errors.push(error);
            batches.length = 0;
          });
      });
      await Promise.all(lanes);
    };
    await sealAll([...queued.keys()]);
    // The mark may rise only when every log has been seen to, whoever sealed it.
    round.waits = true;
    await sealAll(round.busy.splice(0));
    await sealAll(unsigned.filter((id) => !queued.has(id)));
    if (stop?.aborted) return true;
    if (round.errors.length > 0) throw round.errors[0];
    this.signedWith = publicKey;
    if (!round.hasMore && this.faults.size === 0) await this.mark.raise(rows[0]?.xmin ?? "0");
    await this.settleJournal(Date.now() - JOURNAL_MS);
    return round.hasMore;
  }

  /** Flushes the checkpoints' files that were written before `time`. */
  settleJournal(time: number): Promise<void> {
    return this.vault.settleJournal(time, (ids, work) => this.locked(ids, work));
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
    return this.locked([organizationId], async (client) => {
      const signer = await this.vault.signer();
      const tree = await authenticTree(client, signer, organizationId);
      const isBehind = await trustedTree(client, this.vault, organizationId).then(
        () => false,
        (error: unknown) => error instanceof LogFault || Promise.reject(error),
      );
      if (!isBehind) return false;
      const abandoned = (await this.vault.checkpoint(organizationId)) ?? "";
      const keptEpoch = epochOf(signer.openCheckpoint(abandoned)?.origin ?? "");
      const epoch = Math.max(tree.epoch, keptEpoch) + 1;
      const trees = new Map([[organizationId, { ...tree, epoch }]]);
      // What the backup had not sealed yet is old, but was not slipped in.
      for (let hasMore = true; hasMore;) {
        const waiting = await peekQueue(client, [organizationId]);
        await appendLeaves(client, { queued: await dequeue(client, waiting), trees });
        hasMore = waiting.length === BATCH_SIZE;
      }
      await storeHeads(client, signer, trees);
      // That check was of the abandoned origin.
      await client.query("select trailbook_audit.note_check($1, null)", [organizationId]);
      await record(client, abandoned);
      return true;
    });
  }
}
