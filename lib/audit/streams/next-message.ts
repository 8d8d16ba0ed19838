import type { Pool } from "pg";
import { toOcsf } from "../export/ocsf";
import { readSealed } from "../integrity/tail-entries";
import { tenantScope } from "../read/filter/tenant-view";
import { destinationOf } from "./destinations";
import type { Message } from "./destinations/destination";
import { shorten } from "./shorten";
import { parseStreamFilter } from "./stream-filter";
import { CHECKPOINT_EVERY_MS, workspacesOf, type LeasedStream, type Pending } from "./stream-store";

export interface Outgoing {
  message: Message;
  pending: Pending;
  /** Of its entries. */
  ids: string[];
  bytes: number;
}

/** The message that is under way, or else the bounds of a new one. */
function plan(stream: LeasedStream, checkpoint: string | null, size: number): Pending {
  const { generation, pending } = stream;
  if (pending?.generation === generation) return pending;
  const isCheckpointDue =
    stream.sends_checkpoints &&
    stream.checkpoint_size < size &&
    Date.now() - Number(stream.checkpoint_sent_at ?? 0) >= CHECKPOINT_EVERY_MS;
  const made = { generation, madeAt: new Date().toISOString(), end: size, cuts: 0 };
  return checkpoint && isCheckpointDue ? { ...made, checkpoint } : made;
}

/** The entries that a stream may send, from its position up to `end`. */
export async function readEntries(
  pool: Pool,
  stream: Pick<LeasedStream, "organization_id" | "is_customers" | "filter" | "position">,
  end: number,
  limit: number,
): ReturnType<typeof readSealed> {
  const scope = stream.is_customers
    ? await tenantScope(pool, stream.organization_id)
    : { organizationIds: [stream.organization_id] };
  const workspaces = stream.filter ? await workspacesOf(pool, stream.organization_id) : [];
  const parsed = parseStreamFilter(stream.filter, workspaces);
  if ("fault" in parsed) throw new Error(parsed.fault);
  return readSealed(
    { pool, scope },
    { ...parsed.filter, limit },
    { start: stream.position, size: end },
  );
}

/**
 * Entries are read again for each try, so that no copy of them escapes an erasure. A message has as many
 * as fit when encoded. A single one is tried however large it is.
 */
export async function nextMessage(
  pool: Pool,
  stream: LeasedStream,
  log: { checkpoint: string | null; checkpoint_size: number },
): Promise<Outgoing> {
  const { limits, encode } = destinationOf(stream.kind);
  const sizeOf = (message: Message): number => Buffer.byteLength(encode(message, stream.format));
  const pending = plan(stream, log.checkpoint, log.checkpoint_size);
  const { madeAt, checkpoint } = pending;
  if (checkpoint) {
    const message: Message = { madeAt, type: "checkpoint", content: { checkpoint } };
    return { message, pending, ids: [], bytes: sizeOf(message) };
  }

  const { entries, positions, next } = await readEntries(pool, stream, pending.end, limits.entries);
  const items = entries
    .map((entry) => shorten(entry, pending.cuts))
    .map((entry) => ({
      createdAt: entry.created_at,
      value: stream.format === "ocsf" ? toOcsf(entry) : entry,
    }));
  const maxBytes = stream.max_bytes ?? limits.bytes;
  for (let count = items.length; ;) {
    const message: Message = { madeAt, type: "entries", items: items.slice(0, count) };
    const bytes = sizeOf(message);
    if (bytes <= maxBytes || count <= 1) {
      const end = Math.max(positions[count] ?? next, stream.position);
      const ids = entries.slice(0, count).map(({ id }) => id);
      return { message, pending: { ...pending, end }, ids, bytes };
    }
    // At most by half, since one large entry may be all that is too much.
    count = Math.floor(count * Math.max(maxBytes / bytes, 0.5));
  }
}
