import { existsSync } from "node:fs";
import { userInfo } from "node:os";
import path from "node:path";
import type { Command } from "commander";
import type { Pool } from "pg";
import type { Actor } from "../../packages/prisma/src/context";
import type { Extension } from "../admin/extension";
import { Sealer } from "../audit/integrity/sealer";
import { createPool } from "../db/connect";
import { openDatabase, type Database } from "../db/open-database";
import { openRuntime, runtime } from "../db/runtime";
import { prepareDatabases, type DatabaseOptions } from "../db/store/prepare-store";
import { EXTENSIONS } from "../extensions";
import { OperatorError } from "../operator-error";
import { readSettings, type SettingOverrides, type Settings } from "../settings";
import { runtimeOptionsOf } from "./runtime-options";

const OWNER_CONNECTIONS = 4;

/** For the commands that may make the embedded database. */
export function setUpSettingsOf(command: Command, overrides: SettingOverrides = {}): Settings {
  const { dataDir } = command.optsWithGlobals<{ dataDir?: string }>();
  return readSettings({ TRAILBOOK_DATA_DIR: dataDir, ...overrides });
}

/** In the wrong folder, a command would otherwise make an empty database and find it intact. */
export function settingsOf(command: Command): Settings {
  const settings = setUpSettingsOf(command);
  const { DATABASE_URL: url, TRAILBOOK_DATA_DIR: dataDir } = settings;
  if (!url && !existsSync(path.join(dataDir, "postgres")))
    throw new OperatorError(
      `There is no database in ${dataDir}. Pass --data-dir, set DATABASE_URL, or make one with "start".`,
    );
  return settings;
}

/** Runs `work` with the database up, whether or not a server is running on it. */
export async function withDatabase<Result>(
  settings: Settings,
  work: (database: Database) => Promise<Result>,
): Promise<Result> {
  const database = await openDatabase(settings);
  try {
    return await work(database);
  } finally {
    await database.close();
  }
}

export function extensionsFor(database: Pick<Database, "isEmbedded">): Extension[] {
  return EXTENSIONS.filter((extension) => extension.isWanted(database));
}

export function prepareOptions(settings: Settings, database: Database): DatabaseOptions {
  const { ownerUrl, applicationUrl, hasStore, secret } = database;
  const { TRAILBOOK_APP_DATABASE_URL: appUrl, TRAILBOOK_APP_STORE_URL: appStoreUrl } = settings;
  const shared = { ownerUrl, secret, extensions: extensionsFor(database) };
  return hasStore
    ? { ...shared, appUrl: appStoreUrl, application: { ownerUrl: applicationUrl, appUrl } }
    : { ...shared, appUrl };
}

export interface Application extends Database {
  /** Connections as the owner, for what the application's role must not be able to do. */
  owner: Pool;
  sealer: Sealer;
}

/** Migrates the database, then runs `work` with `db` connected as the application's role. */
export function withApplication<Result>(
  settings: Settings,
  work: (application: Application) => Promise<Result>,
  { servesRequests = false } = {},
): Promise<Result> {
  return withDatabase(settings, async (database) => {
    const { ownerUrl, applicationUrl, secret } = database;
    const extensions = extensionsFor(database);
    const statementSeconds = settings.TRAILBOOK_STATEMENT_TIMEOUT;
    const { appUrl, applicationAppUrl, warnings } = await prepareDatabases({
      ...prepareOptions(settings, database),
      statementSeconds: servesRequests ? statementSeconds : undefined,
    });
    for (const warning of warnings) console.error(`Warning: ${warning}`);
    const disconnect = openRuntime({
      url: appUrl,
      ownerUrl,
      replicaUrl: settings.TRAILBOOK_REPLICA_DATABASE_URL,
      storeUrls: applicationAppUrl
        ? { storeUrl: ownerUrl, applicationUrl, applicationAppUrl }
        : undefined,
      poolSize: settings.TRAILBOOK_POOL_SIZE,
      statementSeconds,
      servesRequests,
      secret,
      vaultFolder: database.vaultFolder,
      extensions,
      options: runtimeOptionsOf(settings),
    });
    const { store, vault } = runtime();
    const owner = createPool(ownerUrl, { max: OWNER_CONNECTIONS, storeLink: store?.ownerLink });
    try {
      // A command acts on the entries that wait too. A server leaves them to the background.
      if (!servesRequests) await store?.mover.drain();
      return await work({ ...database, owner, sealer: new Sealer(owner, vault) });
    } finally {
      await Promise.all([disconnect(), owner.end()]);
    }
  });
}

function loginName(): string {
  try {
    return userInfo().username;
  } catch {
    // Containers often run under a user id that has no name.
    return String(process.getuid?.());
  }
}

/** A command acts for whoever runs it, not for the user that it is about. */
export function operatorActor(organizationId: string): Actor {
  return { type: "system", organizationId, name: "Command line", details: { login: loginName() } };
}
