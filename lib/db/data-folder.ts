import { randomBytes, randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { link, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import path from "node:path";
import { OperatorError } from "../operator-error";

async function createDataFolder(dataDir: string): Promise<void> {
  try {
    const isNew = !existsSync(dataDir);
    await mkdir(path.join(dataDir, "secrets"), { recursive: true, mode: 0o700 });
    // It is often made inside an application's repository, and holds the signing key.
    if (isNew) await writeFile(path.join(dataDir, ".gitignore"), "*\n");
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new OperatorError(`Cannot use ${dataDir} as the data folder (${code}). Pass --data-dir.`);
  }
}

/** A secret that is generated on first use and then kept in the data folder. */
export async function keptSecret(
  dataDir: string,
  name: string,
  generate: () => string = () => randomBytes(32).toString("base64url"),
): Promise<string> {
  const file = path.join(dataDir, "secrets", name);
  if (!existsSync(file)) {
    await createDataFolder(dataDir);
    // Linking never overwrites and never shows half a file, whoever else is starting.
    const draft = `${file}.${randomUUID()}`;
    await writeFile(draft, generate(), { mode: 0o600, flush: true });
    await link(draft, file).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== "EEXIST") throw error;
    });
    await rm(draft);
  }
  return (await readFile(file, "utf8")).trim();
}
