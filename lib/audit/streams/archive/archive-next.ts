import { promisify } from "node:util";
import { gzip } from "node:zlib";
import type { Pool } from "pg";
import {
  ARCHIVE_FORMAT,
  CHECKPOINT_SUFFIX,
  ENTRIES_SUFFIX,
  fileName,
  type ArchiveHead,
} from "../../integrity/archive-format";
import { BundleWriter } from "../../integrity/bundle";
import type { LogRow } from "../../integrity/log-head";
import { verifyConsistency } from "../../integrity/merkle";
import { entryProver } from "../../integrity/open-bundle";
import type { Signer } from "../../integrity/signer";
import { StoredTree } from "../../integrity/stored-tree";
import type { Failure } from "../destinations/destination";
import type { SendSettings } from "../send";
import type { LeasedStream } from "../stream-store";
import { batchesIn, planFile, type FileRange } from "./plan-file";
import { putObject } from "./put-object";
import { tenantFolder } from "./tenant-folder";

type ArchiveOptions = SendSettings & { pool: Pool; signer: Signer };

/** Signs the tree as it was at `size`, once a checkpoint that is signed already proves to continue it. */
async function checkpointAt(
  { pool, signer }: ArchiveOptions,
  { organization_id: organizationId }: LeasedStream,
  log: LogRow,
  size: number,
): Promise<string> {
  const tree = new StoredTree(pool, organizationId);
  const latest = signer.openCheckpoint(log.checkpoint ?? "");
  const origin = signer.origin(organizationId, log.epoch);
  const earlier = { origin, size, root: (await tree.frontier(size)).root() };
  const isContinued =
    latest?.origin === origin &&
    size <= latest.size &&
    verifyConsistency(earlier, latest, await tree.consistencyProof(size, latest.size));
  if (!isContinued) throw new Error("The log does not match its checkpoint. Run a check.");
  return signer.signCheckpoint(earlier);
}

async function countPurged(pool: Pool, stream: LeasedStream, range: FileRange): Promise<number> {
  const { rows } = await pool.query<{ count: number }>(
    `select count(*)::int from trailbook_audit.leaves
     where organization_id = $1 and position >= $2 and position < $3 and purged_by is not null`,
    [stream.organization_id, range.start, range.end],
  );
  return rows[0]?.count ?? 0;
}

async function buildFile(
  options: ArchiveOptions,
  stream: LeasedStream,
  log: LogRow,
): Promise<{ head: ArchiveHead; end: number; text: string }> {
  const { pool, signer } = options;
  const organizationId = stream.organization_id;
  const { isFirst, ...range } = await planFile(pool, stream, log.checkpoint_size);
  const { start, end } = range;
  const checkpoint = await checkpointAt(options, stream, log, end);
  const tree = new StoredTree(pool, organizationId);
  const consistency = start > 0 ? await tree.consistencyProof(start, end) : [];
  const isWhole = !stream.filter && !stream.is_customers;
  const head: ArchiveHead = {
    format: ARCHIVE_FORMAT,
    checkpoint,
    stream: stream.id,
    day: range.day,
    start,
    first: isFirst,
    consistency: consistency.map((hash) => hash.toString("base64")),
    filter: stream.filter ?? "",
    tenant_view: stream.is_customers,
    purged: isWhole ? await countPurged(pool, stream, range) : null,
  };

  const writer = new BundleWriter();
  const linesOf = entryProver({ database: pool, signer, writer }, { organizationId, size: end });
  let text = writer.line(head);
  for await (const { entries } of batchesIn(pool, stream, range)) text += await linesOf(entries);
  // Otherwise the file would lack entries that its head does not account for, and would never verify.
  if (isWhole && head.purged !== (await countPurged(pool, stream, range)))
    throw new Error("Entries were purged while their file was made, so it is made again.");
  return { head, end, text: text + writer.end(signer) };
}

/** Writes the file at the stream's position, and its checkpoint. Returns the position after it. */
export async function archiveNext(
  options: ArchiveOptions,
  stream: LeasedStream,
  log: LogRow,
): Promise<{ end: number } | Failure> {
  const { head, end, text } = await buildFile(options, stream, log);
  const name = `${tenantFolder(stream.organization_id)}/${head.day}/${fileName({ ...head, epoch: log.epoch, end })}`;
  const objects = [
    {
      key: `${name}${ENTRIES_SUFFIX}.gz`,
      contentType: "application/gzip",
      body: await promisify(gzip)(text),
    },
    {
      key: `${name}${CHECKPOINT_SUFFIX}`,
      contentType: "application/octet-stream",
      body: Buffer.from(head.checkpoint),
    },
  ];
  for (const object of objects) {
    const outcome = await putObject(options, stream, object);
    if (typeof outcome !== "string") return outcome;
  }
  return { end };
}
