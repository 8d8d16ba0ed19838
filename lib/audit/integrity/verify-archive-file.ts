import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import { archiveHeadSchema, type ArchiveHead } from "./archive-format";
import { parseLine, verifyLines } from "./bundle";
import { openCheckpoint, type Checkpoint, type VerifierKey } from "./signed-note";

/** Far more than Trailbook writes, and less than a string can hold. */
const MAX_BYTES = 500_000_000;

export interface SavedFile {
  /** Inside the archive's folder, with forward slashes. */
  path: string;
  read(): Promise<Buffer>;
}

export interface CheckedFile {
  path: string;
  head: ArchiveHead;
  checkpoint: Checkpoint;
  entries: number;
  erased: number;
}

/** Goes by the bytes and not the name, since a download may unpack a file and a shell may recode it. */
export async function textOf(file: SavedFile): Promise<string> {
  const saved = await file.read();
  const isPacked = saved[0] === 0x1f && saved[1] === 0x8b;
  const bytes = isPacked ? await promisify(gunzip)(saved, { maxOutputLength: MAX_BYTES }) : saved;
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  return new TextDecoder(encoding).decode(bytes);
}

export function openWithAny(
  note: string,
  keys: VerifierKey[],
): { checkpoint: Checkpoint; key: VerifierKey } | undefined {
  for (const key of keys) {
    const checkpoint = openCheckpoint(note, [key.publicKey]);
    if (checkpoint?.origin === key.name) return { checkpoint, key };
  }
  return undefined;
}

/** Checks what one file can prove by itself. Undefined if it cannot even be placed in a log. */
export async function verifyArchiveFile(
  path: string,
  text: string,
  keys: VerifierKey[],
  report: (finding: string) => void,
): Promise<CheckedFile | undefined> {
  const lines = text.trim().split("\n");
  const head = archiveHeadSchema.safeParse(parseLine(lines[0] ?? "")).data;
  if (!head) {
    report("Its first line is not an archive's head.");
    return undefined;
  }
  const signed = openWithAny(head.checkpoint, keys);
  if (!signed) {
    report(
      "It is not signed by a key that you gave. Each tenant, rotation and restore has its own key.",
    );
    return undefined;
  }

  const { checkpoint, key } = signed;
  const { findings, checked } = await verifyLines(lines, key, archiveHeadSchema);
  findings.named.forEach(report);
  const absent = checkpoint.size - head.start - checked - (head.purged ?? Infinity);
  if (absent > 0) report(`It lacks ${absent} of the log's entries, which no purge accounts for.`);
  const erased = lines.filter((line) => (parseLine(line) as { erased?: unknown } | null)?.erased);
  return { path, head, checkpoint, entries: checked, erased: erased.length };
}
