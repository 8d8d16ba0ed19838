// The files of a downloaded archive, and what they cover in words.

import { readdir, readFile, stat } from "node:fs/promises";
import path from "node:path";
import { countOf } from "../audit/describe/words";
import { TEST_SUFFIX } from "../audit/integrity/archive-format";
import type { Series } from "../audit/integrity/verify-archive";
import type { CheckedFile, SavedFile } from "../audit/integrity/verify-archive-file";

/** What macOS and Windows leave in a folder by themselves. */
const LITTER = /^(\.DS_Store|\._.*|__MACOSX|Thumbs\.db|desktop\.ini|.*:Zone\.Identifier)$/i;

export async function listArchive(folder: string, inside = ""): Promise<SavedFile[]> {
  const found: SavedFile[][] = [];
  for (const name of (await readdir(path.join(folder, inside))).sort()) {
    if (LITTER.test(name) || name.endsWith(TEST_SUFFIX)) continue;
    const relative = path.posix.join(inside, name);
    const full = path.join(folder, relative);
    found.push(
      (await stat(full)).isDirectory()
        ? await listArchive(folder, relative)
        : [{ path: relative, read: () => readFile(full) }],
    );
  }
  return found.flat();
}

export function describeArchive(series: Series): string[] {
  const [first, last] = [series[0], series.at(-1)];
  if (!first || !last) return [];
  const total = (count: (file: CheckedFile) => number): number =>
    series.reduce((sum, file) => sum + count(file), 0);
  const end = series.reduce((most, { checkpoint }) => Math.max(most, checkpoint.size), 0);
  const purged = total(({ head }) => head.purged ?? 0);
  const erased = total((file) => file.erased);
  const overlap =
    total(({ head, checkpoint }) => checkpoint.size - head.start) - (end - first.head.start);
  const filters = new Set(series.map(({ head }) => head.filter).filter(Boolean));
  const notes = [
    first.head.start > 0 && "It says nothing of earlier positions.",
    ...[...filters].map((filter) => `Its filter ${JSON.stringify(filter)} leaves entries out.`),
    first.head.tenant_view && "It has only what the tenant's viewer tokens may see.",
    purged > 0 && `Purged before they were archived: ${countOf(purged, "entry", "entries")}.`,
    erased > 0 && `Archived with erased parts: ${countOf(erased, "entry", "entries")}.`,
    overlap > 0 && "Some files overlap, so drop repeated entries by id.",
  ];
  return [
    `${first.checkpoint.origin}, stream ${first.head.stream}, ${countOf(series.length, "file")}:`,
    `  Signed checkpoints cover positions ${first.head.start} to ${end - 1}, filed from ${first.head.day} to ${last.head.day}.`,
    ...notes.filter(Boolean).map((note) => `  ${note}`),
  ];
}
