import { existsSync } from "node:fs";
import path from "node:path";
import type { Settings } from "../settings";
import { keptSecret } from "./data-folder";
import { isEmbeddedUrl, openEmbedded } from "./embedded/open-embedded";

export interface Database {
  /** Where the trail is: the store, or else the application's database. */
  ownerUrl: string;
  /** The owner's, in the application's database. */
  applicationUrl: string;
  hasStore: boolean;
  isEmbedded: boolean;
  secret: string;
  /** Where the signing key and the latest checkpoints are kept. */
  vaultFolder: string;
  /** Only for the embedded server: starts it again if it has died. */
  revive?(): Promise<void>;
  /** Says whether that stopped the server. */
  close(): Promise<boolean>;
}

/**
 * A vault belongs to one database, and would report any other as rolled back. People try the demo
 * first and then set `DATABASE_URL`, so a folder with a database of its own keeps a second vault.
 */
async function vaultFolderOf(settings: Settings): Promise<string> {
  const { TRAILBOOK_DATA_DIR: dataDir, TRAILBOOK_VAULT_DIR: chosen, DATABASE_URL: url } = settings;
  if (chosen) return path.resolve(chosen);
  const second = path.join(dataDir, "vault-external");
  const isSecond =
    url &&
    (existsSync(second) || existsSync(path.join(dataDir, "postgres"))) &&
    !(await isEmbeddedUrl(dataDir, url));
  return isSecond ? second : path.join(dataDir, "vault");
}

/** The database that the settings name: the one at `DATABASE_URL`, or else the data folder's. */
export async function openDatabase(settings: Settings): Promise<Database> {
  const dataDir = settings.TRAILBOOK_DATA_DIR;
  const secret = settings.TRAILBOOK_SECRET ?? (await keptSecret(dataDir, "secret"));
  const vaultFolder = await vaultFolderOf(settings);
  const { DATABASE_URL: url, TRAILBOOK_STORE_URL: storeUrl } = settings;
  const application = url
    ? { ownerUrl: url, close: async () => false }
    : await openEmbedded(dataDir);
  return {
    ...application,
    ownerUrl: storeUrl ?? application.ownerUrl,
    applicationUrl: application.ownerUrl,
    hasStore: storeUrl !== undefined,
    isEmbedded: !url,
    secret,
    vaultFolder,
  };
}
