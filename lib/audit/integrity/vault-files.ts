// The vault's files are tiny and many, and the thread pool would cost more than reading or writing them.

import { randomUUID } from "node:crypto";
import {
  closeSync,
  fstatSync,
  openSync,
  writeSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { open } from "node:fs/promises";

export function unlessMissing<Value>(fallback: Value): (error: NodeJS.ErrnoException) => Value {
  return (error) => {
    if (error.code === "ENOENT") return fallback;
    throw error;
  };
}

export function readIfThere(file: string): string | undefined {
  try {
    return readFileSync(file, "utf8");
  } catch (error) {
    return unlessMissing(undefined)(error as NodeJS.ErrnoException);
  }
}

/** Writes each to a temporary file and moves that into place, so that a kill cannot leave half a file. */
export function writeFiles(
  folder: string,
  files: [name: string, text: string][],
  { flush = true, place = renameSync }: { flush?: boolean; place?: typeof renameSync } = {},
): void {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const draft = `${folder}/.${randomUUID()}`;
  try {
    for (const [name, text] of files) {
      writeFileSync(draft, text, { mode: 0o600, flush });
      place(draft, `${folder}/${name}`);
    }
  } finally {
    rmSync(draft, { force: true });
  }
}

/**
 * Replacing a file costs the file system ten times as much as writing over it. So this writes over
 * one that gets no shorter, in one call that a kill cannot split. Says whether it could.
 */
export function overwrite(file: string, text: string): boolean {
  let descriptor: number;
  try {
    descriptor = openSync(file, "r+");
  } catch {
    return false;
  }
  try {
    const length = Buffer.byteLength(text);
    return fstatSync(descriptor).size <= length && writeSync(descriptor, text, 0) === length;
  } finally {
    closeSync(descriptor);
  }
}

/** Waits until a file, or a folder's list of names, is on disk. */
export async function flush(fileOrFolder: string): Promise<void> {
  const handle = await open(fileOrFolder, process.platform === "win32" ? "r+" : "r").catch(
    (error: NodeJS.ErrnoException) => (error.code === "EISDIR" ? undefined : Promise.reject(error)),
  );
  try {
    await handle?.sync();
  } catch (error) {
    // Windows and some network file systems cannot flush a folder.
    if (!["EINVAL", "EPERM"].includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
  } finally {
    await handle?.close();
  }
}
