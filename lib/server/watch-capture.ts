import type { Client, Pool } from "pg";
import { applyConfig } from "../audit/capture/apply-config";
import { inCaptureTransaction, isLockFailure } from "../audit/capture/capture-transaction";
import { mendCapture, type CaptureCheck } from "../audit/capture/check-capture";
import { isInstalled } from "../audit/capture/install-functions";
import { ConfigError } from "../audit/policy/config";
import { readCatalogVersion } from "../audit/policy/read-catalog";
import { isCaptureOnly } from "../audit/shared/store-link";
import { grantAppRights } from "../db/app-role";
import { withConnection } from "../db/connect";
import { runtime } from "../db/runtime";
import { NEEDS_STORE } from "../db/store/pairing";
import { log } from "../log/log";
import { OperatorError } from "../operator-error";

const GRANT_PATIENCE_MS = 10_000;

/** Takes on new tables and columns. Returns what stands in the way. */
async function followTables(owner: Client): Promise<string[]> {
  try {
    const { busy = [] } = (await applyConfig(owner)) ?? {};
    return busy.map(
      (table) => `A long transaction is using the new table ${table}, so it is not audited yet.`,
    );
  } catch (error) {
    if (error instanceof ConfigError)
      return [`The policies no longer fit the tables. ${error.message}`];
    return isLockFailure(error)
      ? ["A long transaction keeps the policies from being brought up to date."]
      : Promise.reject(error);
  }
}

async function checkAll(owner: Client, restricted: Pool): Promise<CaptureCheck> {
  const check = await mendCapture(owner);
  if (check.faults.length > 0) {
    // A function that was made again has lost its grants.
    const { rows } = await restricted.query<{ role: string }>("select session_user::text as role");
    await inCaptureTransaction(owner, GRANT_PATIENCE_MS, () =>
      grantAppRights(owner, rows[0]?.role ?? ""),
    );
  }
  if (await isInstalled(owner)) check.problems.push(...(await followTables(owner)));
  return check;
}

/** Returns the job that checks and mends capture. It says once what it cannot mend. */
export function watchingCapture(ownerUrl: string, restricted: Pool): () => Promise<void> {
  let reported: string[] = [];
  let soundVersion: string | undefined;
  return function watchCapture() {
    return withConnection(ownerUrl, async (owner) => {
      if (!runtime().store && (await isCaptureOnly(owner))) throw new OperatorError(NEEDS_STORE);
      const { rows } = await owner.query<{ at: Date }>("select now() as at");
      const version = await readCatalogVersion(owner);
      // Looking at each table takes a few milliseconds, which is wasted while the catalog is as it was.
      if (version === soundVersion) {
        await owner.query(
          `with compared as (update trailbook_audit.installation set compared_at = $1)
           update trailbook_audit.audited_tables set checked_at = $1 where checked_at < $1 and dropped_at is null`,
          [rows[0]?.at],
        );
        return;
      }
      const { faults, problems } = await checkAll(owner, restricted);
      for (const fault of faults)
        log.warn({ fault }, "Capture was restored, but changes may have been missed");
      for (const problem of problems.filter((text) => !reported.includes(text)))
        log.error({ problem }, "Capture is not whole");
      reported = problems;
      // A table that was locked has been passed over.
      const { rowCount: unchecked } = await owner.query(
        "select from trailbook_audit.audited_tables where dropped_at is null and coalesce(checked_at < $1, true)",
        [rows[0]?.at],
      );
      soundVersion = problems.length === 0 && unchecked === 0 ? version : undefined;
    });
  };
}
