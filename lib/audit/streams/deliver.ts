import type { Pool } from "pg";
import { readLog, type LogRow } from "../integrity/log-head";
import type { Vault } from "../integrity/vault";
import { archiveNext } from "./archive/archive-next";
import { destinationOf, isArchive } from "./destinations";
import type { Failure, Verdict } from "./destinations/destination";
import { nextMessage, type Outgoing } from "./next-message";
import { confirm, send, type SendSettings } from "./send";
import { MAX_CUTS } from "./shorten";
import {
  leaseStream,
  releaseStream,
  savePending,
  type LeasedStream,
  type Progress,
  type StreamKey,
} from "./stream-store";

const MAX_BACKOFF_MS = 5 * 60_000;
const MAX_RETRY_AFTER_MS = 24 * 3_600_000;
const JITTER = 0.25;
const MAX_CONFIRMATION_WAIT_MS = 10_000;
/** After this many failures, content that is refused again counts as too large, or it would hold up the rest. */
const MAX_REFUSALS = 3;
/** After a 413, messages grow back by this factor each, in case the limit was a passing one. */
const REGROWTH = 1.02;
/** An archive that has caught up waits this long, so that a busy log does not make a file each second. */
const ARCHIVE_EVERY_MS = 60_000;

export interface DeliveryOptions extends SendSettings {
  pool: Pool;
  stop: AbortSignal;
  /** Signs the files of archives. */
  vault: Vault;
  /** Why a stream may no longer run on this user's behalf; undefined if it may. */
  ownerFault(userId: string): Promise<string | undefined>;
}

type Changes = Partial<Progress>;

const after = (ms: number): Date => new Date(Date.now() + ms);

/** Partly random, so that streams that failed together do not all return together. */
export function backoffMs(failures: number, random = Math.random()): number {
  return Math.min(1000 * 2 ** (failures - 1), MAX_BACKOFF_MS) * (1 - JITTER * random);
}

function failed(
  stream: LeasedStream,
  { reason, retryAfterMs = 0 }: Omit<Failure, "outcome">,
): Changes {
  const failures = stream.failures + 1;
  const wait = Math.max(backoffMs(failures), Math.min(retryAfterMs, MAX_RETRY_AFTER_MS));
  return { failures, last_error: reason.slice(0, 500), next_attempt_at: after(wait) };
}

/** The time puts it behind the streams that have waited longer. */
function succeeded(): Changes {
  return { pending: null, failures: 0, last_error: null, next_attempt_at: new Date() };
}

function accepted(stream: LeasedStream, { pending, ids }: Outgoing): Changes {
  const delivered = { ...succeeded(), delivered_at: new Date() };
  if (pending.checkpoint)
    return { ...delivered, checkpoint_size: pending.end, checkpoint_sent_at: new Date() };
  const grown = Math.ceil((stream.max_bytes ?? Infinity) * REGROWTH);
  return {
    ...delivered,
    position: pending.end,
    max_bytes: grown < destinationOf(stream.kind).limits.bytes ? grown : null,
    ...(pending.cuts > 0 && { last_shortened_id: ids[0] }),
  };
}

/** Halves a batch, and shortens a single entry. Nothing is ever skipped. */
function sendLess(
  stream: LeasedStream,
  { pending, ids, bytes }: Outgoing,
  failure: Failure,
): Changes {
  const next_attempt_at = after(Math.min(failure.retryAfterMs ?? 0, MAX_RETRY_AFTER_MS));
  if (ids.length > 1) return { pending: null, max_bytes: Math.floor(bytes / 2), next_attempt_at };
  if (ids.length === 1 && pending.cuts < MAX_CUTS)
    return { pending: { ...pending, cuts: pending.cuts + 1 }, next_attempt_at };
  // The size is not the cause, so the receiver gets the whole entry once it is mended.
  return { ...failed(stream, failure), pending: { ...pending, cuts: 0 }, max_bytes: null };
}

function conclude(stream: LeasedStream, outgoing: Outgoing, verdict: Verdict): Changes {
  switch (verdict.outcome) {
    case "accepted":
      return accepted(stream, outgoing);
    case "waiting": {
      const { receipt } = verdict;
      const waited = outgoing.pending.receipt ? Math.max(Date.now() - receipt.receivedAt, 1000) : 0;
      const next_attempt_at = after(Math.min(waited, MAX_CONFIRMATION_WAIT_MS));
      return { pending: { ...outgoing.pending, receipt }, next_attempt_at };
    }
    case "too large":
      return sendLess(stream, outgoing, verdict);
    case "refused":
      return stream.failures < MAX_REFUSALS || stream.last_error !== verdict.reason
        ? failed(stream, verdict)
        : sendLess(stream, outgoing, verdict);
    case "lost":
      return { ...failed(stream, verdict), pending: { ...outgoing.pending, receipt: undefined } };
    case "gone":
      return { status: "paused", last_error: verdict.reason };
    case "failed":
      return failed(stream, verdict);
  }
}

async function advanceArchive(
  { vault, ...options }: DeliveryOptions,
  stream: LeasedStream,
  log: LogRow,
): Promise<Changes> {
  if (stream.position >= log.checkpoint_size) return { checkpoint_size: log.checkpoint_size };
  const written = await archiveNext({ ...options, signer: await vault.signer() }, stream, log);
  if ("reason" in written) return failed(stream, written);
  return {
    ...succeeded(),
    delivered_at: new Date(),
    position: written.end,
    checkpoint_size: written.end,
    ...(written.end >= log.checkpoint_size && { next_attempt_at: after(ARCHIVE_EVERY_MS) }),
  };
}

/** Sends one message or file, and returns what is then true of the stream. */
async function advance(options: DeliveryOptions, stream: LeasedStream): Promise<Changes> {
  const { pool } = options;
  // Read first, so that nothing in it can be from after the owner lost their access.
  const log = await readLog(pool, stream.organization_id);
  if (!stream.is_customers) {
    const fault = stream.owner_id ? await options.ownerFault(stream.owner_id) : "It has no owner.";
    if (fault)
      return {
        status: "paused",
        owner_id: null,
        last_error: `${fault} An admin can take it over.`,
      };
  }
  // A restored log gives its positions to new entries, so only starting over is sure to leave no gap.
  if (log.epoch !== stream.epoch)
    return { ...succeeded(), epoch: log.epoch, position: 0, checkpoint_size: 0 };
  if (isArchive(stream)) return advanceArchive(options, stream, log);

  const outgoing = await nextMessage(pool, stream, log);
  const { message, pending, ids } = outgoing;
  if (message.type === "entries" && ids.length === 0)
    return { ...succeeded(), position: pending.end };
  if (pending.receipt)
    return conclude(stream, outgoing, await confirm(options, stream, pending.receipt));
  await savePending(pool, stream, pending);
  return conclude(stream, outgoing, await send(options, stream, message));
}

/** The position moves only after the receiver has said yes, so a message may come twice and none is lost. */
export async function deliverOnce(options: DeliveryOptions, key: StreamKey): Promise<void> {
  const stream = await leaseStream(options.pool, key);
  if (!stream) return;
  const changes = await advance(options, stream).catch((error: Error) =>
    options.stop.aborted ? {} : failed(stream, { reason: error.message }),
  );
  await releaseStream(options.pool, stream, changes);
}
