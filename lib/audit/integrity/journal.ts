import { randomUUID } from "node:crypto";
import { existsSync, readdirSync } from "node:fs";
import { rm } from "node:fs/promises";
import path from "node:path";
import { z } from "zod";
import { epochOf } from "./signer";
import { flush, readIfThere, writeFiles } from "./vault-files";

/** Signed checkpoints, by organization. */
export type Notes = Map<string, string>;

const batchSchema = z.array(z.tuple([z.string(), z.string()]));
const WHOLE_NOTE = /^(\S+)\n(\d+)\n\S{44}\n\n— \S+ \S{92}\n$/;

/** Whether a checkpoint's file is missing, cut short, or earlier than another note of its log. */
export function isBehind(kept: string | undefined, note: string): boolean {
  const [, keptOrigin, keptSize] = WHOLE_NOTE.exec(kept ?? "") ?? [];
  const [, origin = "", size] = WHOLE_NOTE.exec(note) ?? [];
  if (!keptOrigin) return true;
  return (epochOf(keptOrigin) - epochOf(origin) || Number(keptSize) - Number(size)) < 0;
}

/**
 * Flushing a file to disk takes longer than all the rest of sealing a small log. So a batch of
 * checkpoints is flushed here as one file, which stands in for their own files after a power cut.
 */
export class Journal {
  constructor(private readonly folder: string) {}

  async add(notes: Notes): Promise<void> {
    const isNew = !existsSync(this.folder);
    writeFiles(this.folder, [[`${Date.now()}-${randomUUID()}`, JSON.stringify([...notes])]]);
    await flush(this.folder);
    if (isNew) await flush(path.dirname(this.folder));
  }

  /** A batch's name starts with its time. A temporary file's does not. */
  batchesBefore(time: number): string[] {
    const names = existsSync(this.folder) ? readdirSync(this.folder) : [];
    return names.filter((name) => parseInt(name) < time).sort();
  }

  /** Empty if another instance has removed the batch. */
  read(batch: string): Notes {
    const file = path.join(this.folder, batch);
    const text = readIfThere(file) ?? "[]";
    try {
      return new Map(batchSchema.parse(JSON.parse(text)));
    } catch {
      throw new Error(`${file} is damaged. Delete it, and run \`trailbook verify\`.`);
    }
  }

  latestNotes(): Notes {
    const latest: Notes = new Map();
    for (const batch of this.batchesBefore(Infinity))
      for (const [id, note] of this.read(batch))
        if (!isBehind(note, latest.get(id) ?? "")) latest.set(id, note);
    return latest;
  }

  remove(batch: string): Promise<void> {
    return rm(path.join(this.folder, batch), { force: true });
  }
}
