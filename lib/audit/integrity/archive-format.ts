// A file of an archive is a bundle with a head of its own. docs/formats.md specifies it.

import { z } from "zod";

export const ARCHIVE_FORMAT = "trailbook-archive/1";
export const ENTRIES_SUFFIX = ".jsonl";
export const CHECKPOINT_SUFFIX = ".checkpoint";
export const TEST_SUFFIX = ".trailbook-test";

export const archiveHeadSchema = z.strictObject({
  format: z.literal(ARCHIVE_FORMAT),
  /** Of the log as it was after the file's last position. */
  checkpoint: z.string(),
  stream: z.string(),
  day: z.string(),
  start: z.int().min(0),
  /** Whether the stream had written no earlier positions. */
  first: z.boolean(),
  /** Proves that the checkpoint continues the one of the file before. */
  consistency: z.array(z.base64()),
  filter: z.string(),
  tenant_view: z.boolean(),
  /** Null if a filter or the tenant's view leaves entries out too. */
  purged: z.int().nullable(),
});

export type ArchiveHead = z.infer<typeof archiveHeadSchema>;

/** Without its suffix. The names of one stream sort in the log's order. */
export function fileName(file: {
  stream: string;
  epoch: number;
  start: number;
  end: number;
}): string {
  const [first, last] = [file.start, file.end - 1].map((at) => String(at).padStart(12, "0"));
  return `${file.stream}_${file.epoch}_${first}-${last}`;
}
