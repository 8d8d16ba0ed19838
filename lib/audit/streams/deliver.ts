import type { Pool } from "pg";
import type { Entry } from "../entry";
import { readLog } from "../integrity/log-head";
import { readSealed } from "../integrity/tail-entries";
import { tenantScope } from "../read/filter/tenant-view";
import { send, type SendSettings } from "./send";
import { parseStreamFilter } from "./stream-filter";
import {
  CHECKPOINT_EVERY_MS,
  leaseStream,
  releaseStream,
  workspacesOf,
  type LeasedStream,
  type Progress,
  type StreamKey,
} from "./stream-store";

const BATCH_SIZE = 100;
const BATCH_BYTES = 800_000;
const MAX_BACKOFF_MS = 5 * 60_000;

export interface DeliveryOptions extends SendSettings {
  pool: Pool;
  stop: AbortSignal;
}

export function backoffMs(failures: number): number {
  return Math.min(1000 * 2 ** (failures - 1), MAX_BACKOFF_MS);
}

/** A batch that receivers will take: Splunk, for one, refuses a body over about a megabyte. */
async function nextBatch(
  pool: Pool,
  stream: LeasedStream,
  size: number,
): Promise<{ entries: Entry[]; next: number }> {
  const scope = stream.is_customers
    ? await tenantScope(pool, stream.organization_id)
    : { organizationIds: [stream.organization_id] };
  const reader = { pool, scope };
  const workspaces = stream.filter ? await workspacesOf(pool, stream.organization_id) : [];
  const parsed = parseStreamFilter(stream.filter, workspaces);
  if ("fault" in parsed) throw new Error(parsed.fault);
  for (let limit = BATCH_SIZE; ; limit = Math.ceil(limit / 4)) {
    const batch = await readSealed(
      reader,
      { ...parsed.filter, limit },
      { start: stream.position, size },
    );
    if (
      batch.entries.length <= 1 ||
      Buffer.byteLength(JSON.stringify(batch.entries)) <= BATCH_BYTES
    )
      return batch;
  }
}

/** Sends one message, and returns what is then true of the stream. */
async function advance(options: DeliveryOptions, stream: LeasedStream): Promise<Partial<Progress>> {
  const { pool, stop } = options;
  const { epoch, checkpoint, checkpoint_size: size } = await readLog(pool, stream.organization_id);
  // A restored log gives its positions to new entries, so only starting over is sure to leave no gap.
  if (epoch !== stream.epoch) return { epoch, position: 0, checkpoint_size: 0 };
  const delivered = { delivered_at: new Date() };
  const isCheckpointDue =
    stream.sends_checkpoints &&
    stream.checkpoint_size < size &&
    Date.now() - Number(stream.checkpoint_sent_at ?? 0) >= CHECKPOINT_EVERY_MS;
  if (checkpoint && isCheckpointDue) {
    await send(options, stream, { checkpoint }, stop);
    return { ...delivered, checkpoint_size: size, checkpoint_sent_at: new Date() };
  }
  const { entries, next } = await nextBatch(pool, stream, size);
  if (entries.length > 0) await send(options, stream, { entries }, stop);
  return { ...(entries.length > 0 && delivered), position: Math.max(next, stream.position) };
}

/** The position moves only after the receiver has said yes, so a message may come twice and none is lost. */
export async function deliverOnce(options: DeliveryOptions, key: StreamKey): Promise<void> {
  const stream = await leaseStream(options.pool, key);
  if (!stream) return;
  const outcome = await advance(options, stream).then(
    // The time puts it behind the streams that have waited longer.
    (progress) => ({ ...progress, failures: 0, last_error: null, next_attempt_at: new Date() }),
    (error: Error) => {
      if (options.stop.aborted) return {};
      const failures = stream.failures + 1;
      return {
        failures,
        last_error: error.message.slice(0, 500),
        next_attempt_at: new Date(Date.now() + backoffMs(failures)),
      };
    },
  );
  await releaseStream(options.pool, stream, outcome);
}
