import { hash, randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { link, mkdir, readdir, rename, rm, writeFile } from "node:fs/promises";
import path from "node:path";
import { keyFileSchema, newKeyFile, organizationOf, rotated, Signer, type KeyFile } from "./signer";

const KEY_FILE = "signing-key.json";
const HIGH_WATER_FILE = "sealed-until";
const CHECKPOINT = ".checkpoint";
const MAX_NAME_LENGTH = 200;
const HASHED = "#";

/** An id that is too long for a file's name is hashed. */
function checkpointFile(organizationId: string): string {
  const name = encodeURIComponent(organizationId);
  return (name.length > MAX_NAME_LENGTH ? HASHED + hash("sha256", name) : name) + CHECKPOINT;
}

function unlessMissing<Value>(fallback: Value): (error: NodeJS.ErrnoException) => Value {
  return (error) => {
    if (error.code === "ENOENT") return fallback;
    throw error;
  };
}

/** What must be kept out of the database's reach: the signing key, and each log's last checkpoint. */
export class Vault {
  private loaded?: { text: string; signer: Signer };

  constructor(readonly folder: string) {}

  /** The files are tiny and read in every round, and the thread pool would cost more than the reading. */
  private async read(name: string): Promise<string | undefined> {
    try {
      return readFileSync(path.join(this.folder, name), "utf8");
    } catch (error) {
      return unlessMissing(undefined)(error as NodeJS.ErrnoException);
    }
  }

  /** Writes a temporary file and moves it into place, so that a crash cannot leave half a file. */
  private async write(name: string, text: string, place: typeof rename = rename): Promise<void> {
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    const draft = path.join(this.folder, `.${randomUUID()}`);
    await writeFile(draft, text, { mode: 0o600, flush: true });
    await place(draft, path.join(this.folder, name)).finally(() => rm(draft, { force: true }));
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
      await this.write(KEY_FILE, JSON.stringify(newKeyFile()), link).catch(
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

  checkpoint(organizationId: string): Promise<string | undefined> {
    return this.read(checkpointFile(organizationId));
  }

  keepCheckpoint(organizationId: string, note: string): Promise<void> {
    return this.write(checkpointFile(organizationId), note);
  }

  async organizationIds(): Promise<string[]> {
    const names = await readdir(this.folder).catch(unlessMissing<string[]>([]));
    const idOf = async (name: string): Promise<string> =>
      name.startsWith(HASHED)
        ? organizationOf((await this.read(name))?.split("\n")[0] ?? "")
        : decodeURIComponent(name.slice(0, -CHECKPOINT.length));
    return Promise.all(names.filter((name) => name.endsWith(CHECKPOINT)).map(idOf));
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
