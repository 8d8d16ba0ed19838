// Each file proves its own entries. Here the files are checked against their names and each other.

import { posix } from "node:path";
import { CHECKPOINT_SUFFIX, ENTRIES_SUFFIX, fileName } from "./archive-format";
import { Findings } from "./findings";
import { verifyConsistency } from "./merkle";
import { checkpointText, type Checkpoint, type VerifierKey } from "./signed-note";
import { epochOf } from "./signer";
import {
  openWithAny,
  textOf,
  verifyArchiveFile,
  type CheckedFile,
  type SavedFile,
} from "./verify-archive-file";

const DAY = /^\d{4}-\d\d-\d\d$/;

/** The files that one stream wrote of one log, in the log's order. */
export type Series = CheckedFile[];

interface ArchiveCheck {
  /** A checkpoint from elsewhere, which the archive must reach. */
  kept?: Checkpoint;
  /** The first files may be absent. */
  isPartial?: boolean;
  onProgress?(checked: number): void;
}

const unpacked = (path: string): string => path.replace(/\.gz$/, "");
const checkpointPath = (path: string): string =>
  unpacked(path).slice(0, -ENTRIES_SUFFIX.length) + CHECKPOINT_SUFFIX;

/** A download may have left the folders out, but a file must not be under another day. */
function nameFault({ path, head, checkpoint }: CheckedFile): string | undefined {
  const name = fileName({ ...head, epoch: epochOf(checkpoint.origin), end: checkpoint.size });
  const folder = posix.basename(posix.dirname(path));
  const isInPlace =
    posix.basename(unpacked(path)) === name + ENTRIES_SUFFIX &&
    (folder === head.day || !DAY.test(folder));
  return isInPlace ? undefined : `It was written as ${head.day}/${name}${ENTRIES_SUFFIX}.gz.`;
}

async function checkpointFault(
  file: CheckedFile,
  beside: SavedFile | undefined,
  keys: VerifierKey[],
): Promise<string | undefined> {
  if (!beside) return "The checkpoint beside it is missing.";
  const signed = openWithAny(await textOf(beside).catch(() => ""), keys);
  const isSame = signed && checkpointText(signed.checkpoint) === checkpointText(file.checkpoint);
  return isSame ? undefined : "The checkpoint beside it is not the one that was signed for it.";
}

function checkSeries(series: Series, isPartial: boolean, findings: Findings): void {
  // Files overlap if the database was restored from a backup that had not recorded the later ones.
  const bySize = new Map(series.map(({ checkpoint }) => [checkpoint.size, checkpoint]));
  let reached: number | undefined;
  let previous: CheckedFile | undefined;
  for (const file of series) {
    const { path, head, checkpoint } = file;
    if (reached === undefined && !head.first && !isPartial)
      findings.add(`The files before ${path} are missing. If that is intended, add --partial.`);
    if (reached !== undefined && head.start > reached)
      findings.add(`Positions ${reached} to ${head.start - 1} are missing, before ${path}.`);
    if (previous?.head.start === head.start && previous.checkpoint.size === checkpoint.size)
      findings.add(`${path} is a second copy of ${previous.path}.`);
    const before = bySize.get(head.start);
    const proof = head.consistency.map((hash) => Buffer.from(hash, "base64"));
    if (before && !verifyConsistency(before, checkpoint, proof))
      findings.add(`${path} does not continue the file before it: the log was rewritten.`);
    reached = Math.max(reached ?? 0, checkpoint.size);
    previous = file;
  }
}

function checkReach(all: Series[], { origin, size, root }: Checkpoint, findings: Findings): void {
  const ofLog = all.filter(([file]) => file?.checkpoint.origin === origin);
  if (ofLog.length === 0) findings.add(`No file is of ${origin}, as your checkpoint is.`);
  for (const series of ofLog) {
    const reached = series.reduce((most, { checkpoint }) => Math.max(most, checkpoint.size), 0);
    if (reached < size)
      findings.add(
        `Positions ${reached} to ${size - 1} are missing, which your checkpoint covers.`,
      );
    for (const { path, checkpoint } of series)
      if (checkpoint.size === size && !checkpoint.root.equals(root))
        findings.add(`${path} contradicts your checkpoint: the log was rewritten.`);
  }
}

function intoSeries(files: CheckedFile[]): Series[] {
  const byStream = new Map<string, Series>();
  const inOrder = files.toSorted(
    (a, b) => a.head.start - b.head.start || a.checkpoint.size - b.checkpoint.size,
  );
  for (const file of inOrder) {
    const stream = `${file.checkpoint.origin} ${file.head.stream}`;
    const series = byStream.get(stream) ?? [];
    series.push(file);
    byStream.set(stream, series);
  }
  return [...byStream.values()];
}

/** Needs nothing but the files and the verifier keys. */
export async function verifyArchive(
  files: SavedFile[],
  keys: VerifierKey[],
  { kept, isPartial = false, onProgress }: ArchiveCheck = {},
): Promise<{ findings: Findings; checked: number; series: Series[] }> {
  const findings = new Findings();
  const byPath = new Map(files.map((file) => [file.path, file]));
  const withEntries = files.filter(({ path }) => unpacked(path).endsWith(ENTRIES_SUFFIX));
  // By unpacked name, so that a file that was unpacked beside its original counts once.
  const placed = new Map<string, CheckedFile>();
  let read = 0;

  for (const saved of withEntries) {
    const report = (finding?: string): void => {
      if (finding) findings.add(`${saved.path}: ${finding}`);
    };
    const text = await textOf(saved).catch(({ code }: NodeJS.ErrnoException) =>
      report(`It cannot be read or unpacked (${code}).`),
    );
    const file =
      typeof text === "string" && (await verifyArchiveFile(saved.path, text, keys, report));
    if (!file) continue;
    report(nameFault(file));
    report(await checkpointFault(file, byPath.get(checkpointPath(saved.path)), keys));
    placed.set(unpacked(saved.path), file);
    read += file.entries;
    onProgress?.(read);
  }

  const expected = new Set(withEntries.flatMap(({ path }) => [path, checkpointPath(path)]));
  for (const { path } of files.filter(({ path }) => !expected.has(path)))
    findings.add(
      path.endsWith(CHECKPOINT_SUFFIX)
        ? `${path}: The file of entries beside it is missing.`
        : `${path} is not a file of an archive.`,
    );
  if (withEntries.length === 0) findings.add("The folder holds no file of entries.");

  const series = intoSeries([...placed.values()]);
  for (const one of series) checkSeries(one, isPartial, findings);
  if (kept) checkReach(series, kept, findings);
  const checked = series.flat().reduce((sum, { entries }) => sum + entries, 0);
  return { findings, checked, series };
}
