import { scheduler } from "../../access/housekeeping";
import { withActor } from "../../../packages/prisma/src/context";
import type { Entry } from "../entry";
import { readLog } from "../integrity/log-head";
import { readSealed } from "../integrity/tail-entries";
import type { LogStream, Prisma } from "../../db/generated/client";
import { db, runtime } from "../../db/runtime";
import { parseStreamFilter, send } from "./stream-filter";

const BATCH_SIZE = 100;
const BATCH_BYTES = 800_000;
const MAX_AT_ONCE = 8;
/** Longer than a delivery can take. After a kill, this is how long the stream waits for another instance. */
const LEASE_MS = 40_000;
const CHECKPOINT_EVERY_MS = 60_000;
const MAX_BACKOFF_MS = 5 * 60_000;

export function backoffMs(failures: number): number {
  return Math.min(1000 * 2 ** (failures - 1), MAX_BACKOFF_MS);
}

/** A batch that receivers will take: Splunk, for one, refuses a body over about a megabyte. */
async function nextBatch(
  stream: LogStream,
  size: number,
): Promise<{ entries: Entry[]; next: number }> {
  const reader = { pool: runtime().pool, scope: { organizationIds: [stream.organizationId] } };
  const filter = await parseStreamFilter(db, stream.filter);
  for (let limit = BATCH_SIZE; ; limit = Math.ceil(limit / 4)) {
    const batch = await readSealed(
      reader,
      { ...filter, limit },
      { start: Number(stream.position), size },
    );
    if (
      batch.entries.length <= 1 ||
      Buffer.byteLength(JSON.stringify(batch.entries)) <= BATCH_BYTES
    )
      return batch;
  }
}

/** Sends one message, and returns what is then true of the stream. */
async function advance(stream: LogStream, stop: AbortSignal): Promise<Prisma.LogStreamUpdateInput> {
  const {
    epoch,
    checkpoint,
    checkpoint_size: size,
  } = await readLog(runtime().pool, stream.organizationId);
  // A restored log gives its positions to new entries, so only starting over is sure to leave no gap.
  if (epoch !== stream.epoch) return { epoch, position: 0, checkpointSize: 0 };
  const delivered = { deliveredAt: new Date() };
  const isCheckpointDue =
    stream.sendsCheckpoints &&
    stream.checkpointSize < size &&
    Date.now() - Number(stream.checkpointSentAt ?? 0) >= CHECKPOINT_EVERY_MS;
  if (checkpoint && isCheckpointDue) {
    await send(stream, { checkpoint }, stop);
    return { ...delivered, checkpointSize: size, checkpointSentAt: new Date() };
  }
  const { entries, next } = await nextBatch(stream, size);
  if (entries.length > 0) await send(stream, { entries }, stop);
  return {
    ...(entries.length > 0 && delivered),
    position: Math.max(next, Number(stream.position)),
  };
}

/** The position moves only after the receiver has said yes, so a message may come twice and none is lost. */
async function deliverOnce(id: string, stop: AbortSignal): Promise<void> {
  const [stream] = await db.logStream.updateManyAndReturn({
    where: {
      id,
      status: "active",
      nextAttemptAt: { lte: new Date() },
      leasedUntil: { lte: new Date() },
    },
    data: { leasedUntil: new Date(Date.now() + LEASE_MS) },
  });
  if (!stream) return;
  const outcome = await advance(stream, stop).then(
    // The time puts it behind the streams that have waited longer.
    (progress) => ({ ...progress, failures: 0, lastError: null, nextAttemptAt: new Date() }),
    (error: Error) => {
      const failures = stream.failures + 1;
      return stop.aborted
        ? {}
        : {
            failures,
            lastError: error.message.slice(0, 500),
            nextAttemptAt: new Date(Date.now() + backoffMs(failures)),
          };
    },
  );
  // A replay that came in between has raised the generation, and keeps its position.
  const held = { id, leasedUntil: stream.leasedUntil };
  const released = { leasedUntil: new Date(0) };
  const { count } = await db.logStream.updateMany({
    where: { ...held, generation: stream.generation },
    data: { ...outcome, ...released },
  });
  if (count === 0) await db.logStream.updateMany({ where: held, data: released });
}

type DueStream = Pick<LogStream, "id" | "organizationId">;

async function dueStreams(id?: string): Promise<DueStream[]> {
  const { rows } = await runtime().pool.query<DueStream>(
    `select id, organization_id as "organizationId" from trailbook.log_streams streams
     join (select organization_id collate "default", epoch as log_epoch, checkpoint_size as size from trailbook_audit.logs) logs using (organization_id)
     where status = 'active' and next_attempt_at <= $1 and leased_until <= $1 and ($3::uuid is null or id = $3)
       and (position < size or epoch <> log_epoch
         or sends_checkpoints and checkpoint_size < size and coalesce(checkpoint_sent_at <= $2, true))
     order by next_attempt_at`,
    [new Date(), new Date(Date.now() - CHECKPOINT_EVERY_MS), id],
  );
  return rows;
}

/** Delivers to every stream that has something waiting. When more are due than can be sent at once, they take turns. */
export class Courier {
  private readonly underWay = new Map<string, Promise<void>>();
  private waiting: DueStream[] = [];

  constructor(private readonly stop: AbortSignal) {}

  private async catchUp(id: string): Promise<void> {
    do await deliverOnce(id, this.stop);
    while (!this.stop.aborted && this.waiting.length === 0 && (await dueStreams(id)).length > 0);
  }

  private startWaiting(): void {
    if (this.stop.aborted) return;
    for (const { id, organizationId } of this.waiting.splice(0, MAX_AT_ONCE - this.underWay.size)) {
      const delivery = withActor({ actor: scheduler(organizationId) }, () => this.catchUp(id))
        // The database is away. The next dispatch reports that, and the lease runs out by itself.
        .catch(() => {})
        .finally(() => {
          this.underWay.delete(id);
          this.startWaiting();
        });
      this.underWay.set(id, delivery);
    }
  }

  async dispatch(): Promise<void> {
    this.waiting = (await dueStreams()).filter(({ id }) => !this.underWay.has(id));
    this.startWaiting();
  }

  async idle(): Promise<void> {
    while (this.underWay.size > 0) await Promise.all(this.underWay.values());
  }
}
