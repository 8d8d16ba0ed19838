import type { Client, Pool } from "pg";
import { listAuditedTables } from "../../audit/capture/audited-tables";
import { inCaptureTransaction, isLockFailure } from "../../audit/capture/capture-transaction";
import { removeTable } from "../../audit/capture/update-table";
import { Sealer } from "../../audit/integrity/sealer";
import type { Vault } from "../../audit/integrity/vault";
import { inPoolTransaction } from "../../audit/shared/in-transaction";
import { lockAllLogs } from "../../audit/shared/sealer-lock";
import { TrailCopy } from "../../audit/store/copy-trail";
import { keepOnlyCapture, listTrailTables } from "../../audit/store/keep-only-capture";
import { OperatorError } from "../../operator-error";
import { createPool } from "../connect";
import { prepareDatabase, type PrepareOptions } from "../prepare-database";
import { demandTwoDatabases, OTHER_STORE, readStanding } from "./pairing";
import { setUpCapture, withBoth, type DatabaseOptions } from "./prepare-store";

const PATIENCE_MS = 120_000;
/** The switch starts once a pass has found no more new entries than this. */
const FEW_ENTRIES = 2000;
const DEPENDED_ON = "2BP01";

export interface MoveOptions
  extends Required<Pick<DatabaseOptions, "application">>, PrepareOptions {
  vault: Vault;
  onProgress(copied: number): void;
}

/** Makes the store ready to be filled. Its own tables lose their triggers, so that copying them records nothing. */
async function claimStore(
  application: Client,
  store: Client,
  id: string | undefined,
): Promise<void> {
  const present = await listTrailTables(store);
  const unknown = (await listTrailTables(application)).filter((name) => !present.includes(name));
  if (unknown.length > 0)
    throw new OperatorError(
      `Trailbook would not make ${unknown.join(", ")} in the store. Drop that, or put it in another schema.`,
    );
  await inCaptureTransaction(store, PATIENCE_MS, async () => {
    // One table in each statement, since Citus keeps them on different nodes.
    const hasRows = async (table: string): Promise<boolean> =>
      (await store.query(`select 1 from ${table} limit 1`)).rowCount === 1;
    const isUsed =
      !(await hasRows("trailbook_audit.source")) &&
      ((await hasRows("trailbook_audit.entries")) || (await hasRows("trailbook.organizations")));
    if (isUsed) throw new OperatorError("The store must be empty, and this one has a trail.");
    await store.query(
      "insert into trailbook_audit.source (is_filling) values (true) on conflict do nothing",
    );
    await store.query("update trailbook_audit.installation set id = $1", [id]);
    for (const table of await listAuditedTables(store)) await removeTable(store, table.id);
  });
  await inCaptureTransaction(application, PATIENCE_MS, () =>
    application.query(
      `create or replace trigger trailbook_moving after update on trailbook_audit.leaves
       for each row execute function trailbook_audit.note_amended_leaf()`,
    ),
  );
}

async function copyAndSwitch(
  application: Client,
  pools: { application: Pool; store: Pool },
  { vault, onProgress }: MoveOptions,
): Promise<void> {
  const copy = new TrailCopy(pools.store, onProgress);
  const sealer = new Sealer(pools.application, vault);
  async function pass(): Promise<number> {
    await sealer.drain();
    const copied = await copy.copySealed((work) =>
      inPoolTransaction(pools.application, work, "isolation level repeatable read read only"),
    );
    await inPoolTransaction(pools.application, (from) => copy.copyAmended(from));
    return copied;
  }
  await pass();
  await inPoolTransaction(pools.application, (from) => copy.copyStrays(from));
  while ((await pass()) > FEW_ENTRIES);

  // Trailbook's own writes wait from here on. The application's wait only for the last step.
  await inCaptureTransaction(application, PATIENCE_MS, async () => {
    const tables = (await listTrailTables(application)).filter(
      (name) => !name.endsWith(".unsealed"),
    );
    await lockAllLogs(application);
    await application.query(
      `lock table ${tables.join(", ")}, trailbook_audit.retention in exclusive mode`,
    );
    await copy.copySealed((work) => work(application));
    await copy.copyAmended(application);
    await copy.copyTables(application);
    await keepOnlyCapture(application);
  });
}

function explain(error: Error & { code?: string; detail?: string }): never {
  if (isLockFailure(error))
    throw new OperatorError(
      "A long transaction or an export is using the trail, so it has not moved yet. Run this again.",
    );
  throw error.code === DEPENDED_ON
    ? new OperatorError(
        `The trail has not moved, since something depends on its tables: ${error.detail}`,
      )
    : error;
}

/**
 * Takes the trail from the application's database to the store. Until its last commit, that database is
 * whole and in use, so it can be stopped at any point and run again. `prepareDatabases` finishes the job.
 */
export function moveToStore(options: MoveOptions): Promise<void> {
  const { application: urls, ownerUrl: storeUrl } = options;
  return withBoth(urls.ownerUrl, storeUrl, async (application, store) => {
    await demandTwoDatabases(application, store);
    const [{ holds }, theirs] = [await readStanding(application), await readStanding(store)];
    if (theirs.holds === "capture") throw new OperatorError(OTHER_STORE);
    if (holds === "capture" || (holds === "nothing" && theirs.source !== "live")) return;
    const inOneStep = async (work: () => Promise<unknown>): Promise<void> => {
      // The mover then finds the database changed, and records that.
      await store.query("update trailbook_audit.source set oids = ''");
      await inCaptureTransaction(application, PATIENCE_MS, work);
    };
    // It was made anew, or from a backup that had nothing of Trailbook.
    if (holds === "nothing") return inOneStep(() => setUpCapture(application, theirs.id));

    await prepareDatabase({ ...options, appUrl: undefined, ...urls });
    const { id } = await readStanding(application);
    if (theirs.source && theirs.id !== id) throw new OperatorError(OTHER_STORE);
    // It was restored from a backup made before the move. The store has all that it had sealed.
    if (theirs.source === "live") return inOneStep(() => keepOnlyCapture(application));

    await prepareDatabase(options);
    await claimStore(application, store, id);
    const pools = { application: createPool(urls.ownerUrl), store: createPool(storeUrl) };
    await copyAndSwitch(application, pools, options).finally(() =>
      Promise.all([pools.application.end(), pools.store.end()]),
    );
  }).catch(explain);
}
