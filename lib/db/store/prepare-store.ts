import type { Client } from "pg";
import { recordCaptureEvent } from "../../audit/capture/capture-events";
import { inCaptureTransaction } from "../../audit/capture/capture-transaction";
import { keepOnlyCapture } from "../../audit/store/keep-only-capture";
import { copyOrganizations } from "../../audit/store/share-facts";
import { OperatorError } from "../../operator-error";
import { withConnection } from "../connect";
import { applyMigrations } from "../migrate";
import {
  checkServer,
  prepareDatabase,
  type PreparedDatabase,
  type PrepareOptions,
} from "../prepare-database";
import { demandTwoDatabases, NEEDS_MOVE, NEEDS_STORE, OTHER_STORE, readStanding } from "./pairing";

const PATIENCE_MS = 30_000;

/** `ownerUrl` and `appUrl` are the trail's. */
export interface DatabaseOptions extends PrepareOptions {
  /** With a store: the same two for the application's database. */
  application?: Pick<PrepareOptions, "ownerUrl" | "appUrl">;
}

export interface PreparedDatabases extends PreparedDatabase {
  /** With a store: the restricted role's URL in the application's database. */
  applicationAppUrl?: string;
}

export function withBoth<Result>(
  applicationUrl: string,
  storeUrl: string,
  work: (application: Client, store: Client) => Promise<Result>,
): Promise<Result> {
  return withConnection(applicationUrl, (application) =>
    withConnection(storeUrl, (store) => work(application, store), "TRAILBOOK_STORE_URL"),
  );
}

/** Gives a database that has nothing of Trailbook the tables of capture, and its store's id. */
export async function setUpCapture(application: Client, id: string | undefined): Promise<void> {
  await applyMigrations(application);
  await keepOnlyCapture(application);
  await application.query("update trailbook_audit.installation set id = $1", [id]);
}

async function pair(
  application: Client,
  store: Client,
  options: PrepareOptions,
): Promise<PreparedDatabase> {
  await demandTwoDatabases(application, store);
  await checkServer(application);
  const [ours, theirs] = [await readStanding(application), await readStanding(store)];
  if (ours.holds === "trail") throw new OperatorError(NEEDS_MOVE);
  if (theirs.holds === "capture" || (ours.holds === "capture" && ours.id !== theirs.id))
    throw new OperatorError(OTHER_STORE);

  const prepared = await prepareDatabase(options);
  await inCaptureTransaction(application, PATIENCE_MS, async () => {
    // Read again, since another instance may have come first.
    if ((await readStanding(application)).holds !== "nothing") return;
    const { id, source } = await readStanding(store);
    if (source)
      throw new OperatorError(
        `The store has a trail, and the database at DATABASE_URL has no capture. If it is the same application's, "trailbook store move" joins them.`,
      );
    await setUpCapture(application, id);
  });
  await inCaptureTransaction(store, PATIENCE_MS, async () => {
    await store.query("insert into trailbook_audit.source default values on conflict do nothing");
    const { rowCount: wasFilling } = await store.query(
      "update trailbook_audit.source set is_filling = false where is_filling",
    );
    if (wasFilling) await recordCaptureEvent(store, "capture.trail_moved", {});
  });
  return prepared;
}

/** Prepares the one database, or the store and the application's. */
export async function prepareDatabases({
  application,
  ...options
}: DatabaseOptions): Promise<PreparedDatabases> {
  if (!application) {
    if ((await withConnection(options.ownerUrl, readStanding)).holds === "capture")
      throw new OperatorError(NEEDS_STORE);
    return prepareDatabase(options);
  }
  return withBoth(application.ownerUrl, options.ownerUrl, async (owner, store) => {
    const trail = await pair(owner, store, options);
    const capture = await prepareDatabase({ ...options, appUrl: undefined, ...application });
    await copyOrganizations(store, owner);
    return {
      appUrl: trail.appUrl,
      applicationAppUrl: capture.appUrl,
      warnings: [...trail.warnings, ...capture.warnings],
    };
  });
}
