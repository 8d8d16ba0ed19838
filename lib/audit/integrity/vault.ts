import { hash } from "node:crypto";
import { linkSync } from "node:fs";
import { readdir } from "node:fs/promises";
import path from "node:path";
import { isBehind, Journal, type Notes } from "./journal";
import { keyFileSchema, newKeyFile, organizationOf, rotated, Signer, type KeyFile } from "./signer";
import { flush, overwrite, readIfThere, unlessMissing, writeFiles } from "./vault-files";

const KEY_FILE = "signing-key.json";
const HIGH_WATER_FILE = "sealed-until";
const CHECKPOINT = ".checkpoint";
const MAX_NAME_LENGTH = 200;
const HASHED = "#";
/** Up to this many checkpoints are each flushed to disk. More share one flush, through the journal. */
const FEW_CHECKPOINTS = 4;

/** An id that is too long for a file's name is hashed. */
function checkpointFile(organizationId: string): string {
  const name = encodeURIComponent(organizationId);
  return (name.length > MAX_NAME_LENGTH ? HASHED + hash("sha256", name) : name) + CHECKPOINT;
}

/** What must be kept out of the database's reach: the signing key, and each log's last checkpoint. */
export class Vault {
  private loaded?: { text: string; signer: Signer };

  private readonly journal: Journal;
  /** Read once: only a power cut leaves a file behind the journal, and no process outlives one. */
  private journaled?: Notes;

  constructor(readonly folder: string) {
    this.journal = new Journal(path.join(folder, ".journal"));
  }

  private async read(name: string): Promise<string | undefined> {
    return readIfThere(`${this.folder}/${name}`);
  }

  private async write(name: string, text: string, place?: typeof linkSync): Promise<void> {
    writeFiles(this.folder, [[name, text]], { place });
  }

  private parse(text: string): KeyFile {
    try {
      return keyFileSchema.parse(JSON.parse(text));
    } catch {
      throw new Error(`${path.join(this.folder, KEY_FILE)} is damaged. Restore it from a backup.`);
    }
  }

  /** Makes the key on first use. It is read each time, so a rotation needs no restart. */
  async signer(): Promise<Signer> {
    const text = await this.read(KEY_FILE);
    if (text === undefined) {
      // A link never overwrites, so of two first starts one wins.
      await this.write(KEY_FILE, JSON.stringify(newKeyFile()), linkSync).catch(
        (error: NodeJS.ErrnoException) => {
          if (error.code !== "EEXIST") throw error;
        },
      );
      return this.signer();
    }
    if (this.loaded?.text !== text) this.loaded = { text, signer: new Signer(this.parse(text)) };
    return this.loaded.signer;
  }

  async rotateKey(): Promise<void> {
    await this.signer();
    await this.write(KEY_FILE, JSON.stringify(rotated(this.parse(this.loaded?.text ?? ""))));
  }

  async checkpoint(organizationId: string): Promise<string | undefined> {
    const journaled = (this.journaled ??= this.journal.latestNotes()).get(organizationId);
    const note = await this.read(checkpointFile(organizationId));
    return journaled && isBehind(note, journaled) ? journaled : note;
  }

  /** For a reader that does not hold the log's lock, and so might meet its file half overwritten. */
  async steadyCheckpoint(organizationId: string): Promise<string | undefined> {
    const note = await this.checkpoint(organizationId);
    const isSteady = note === (await this.checkpoint(organizationId));
    return isSteady ? note : this.steadyCheckpoint(organizationId);
  }

  keepCheckpoint(organizationId: string, note: string): Promise<void> {
    return this.write(checkpointFile(organizationId), note);
  }

  async keepCheckpoints(notes: Notes): Promise<void> {
    const files = [...notes].map(([id, note]): [string, string] => [checkpointFile(id), note]);
    if (files.length <= FEW_CHECKPOINTS) return writeFiles(this.folder, files);
    await this.journal.add(notes);
    const rest = files.filter(([name, note]) => !overwrite(`${this.folder}/${name}`, note));
    writeFiles(this.folder, rest, { flush: false });
  }

  /**
   * Makes sure that the journal's batches from before `time` are on disk in their own files, and
   * removes them. `locked` must keep every sealer from the organizations while it runs the work.
   */
  async settleJournal(
    time: number,
    locked: (organizationIds: string[], work: () => Promise<void>) => Promise<void>,
  ): Promise<void> {
    for (const batch of this.journal.batchesBefore(time)) {
      const notes = this.journal.read(batch);
      const unflushed: string[] = [];
      await locked([...notes.keys()], async () => {
        for (const [id, note] of notes) {
          const kept = await this.read(checkpointFile(id));
          if (isBehind(kept, note)) await this.keepCheckpoint(id, note);
          // A later checkpoint was flushed, or is in a later batch.
          else if (!isBehind(note, kept ?? "")) unflushed.push(checkpointFile(id));
        }
      });
      for (const name of unflushed) await flush(path.join(this.folder, name));
      await flush(this.folder);
      await this.journal.remove(batch);
    }
  }

  async organizationIds(): Promise<string[]> {
    const names = await readdir(this.folder).catch(unlessMissing<string[]>([]));
    const idOf = async (name: string): Promise<string> =>
      name.startsWith(HASHED)
        ? organizationOf((await this.read(name))?.split("\n")[0] ?? "")
        : decodeURIComponent(name.slice(0, -CHECKPOINT.length));
    const ids = await Promise.all(names.filter((name) => name.endsWith(CHECKPOINT)).map(idOf));
    return [
      ...new Set([
        ...ids.filter(Boolean),
        ...(this.journaled ??= this.journal.latestNotes()).keys(),
      ]),
    ];
  }

  /**
   * Every entry from before this time has been sealed, so an older one that turns up is backdated.
   */
  async highWaterMark(): Promise<Date | undefined> {
    const text = await this.read(HIGH_WATER_FILE);
    return text ? new Date(text) : undefined;
  }

  saveHighWaterMark(highWaterMark: Date): Promise<void> {
    return this.write(HIGH_WATER_FILE, highWaterMark.toISOString());
  }
}
