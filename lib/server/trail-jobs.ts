import type { Pool } from "pg";
import { scheduler } from "../access/housekeeping";
import { withActor } from "../../packages/prisma/src/context";
import { inPoolTransaction } from "../audit/shared/in-transaction";
import type { Sealer } from "../audit/integrity/sealer";
import { cleanUp, organizationsWithRetention } from "../audit/retention/clean-up";
import { runtime } from "../db/runtime";
import { log } from "../log/log";

/** Returns the job that seals, and says once why a log cannot be sealed. */
export function sealing(sealer: Sealer, stop: AbortSignal): () => Promise<void> {
  let reported = new Map<string, string>();
  return async function seal() {
    await sealer.drain(stop);
    for (const [organizationId, { message }] of sealer.faults) {
      if (reported.get(organizationId) !== message)
        log.error(
          { organization_id: organizationId, problem: message },
          "A log is not being sealed",
        );
    }
    reported = new Map([...sealer.faults].map(([id, { message }]) => [id, message]));
  };
}

/** Cleans up if a day has passed since any instance last finished doing so. The first day starts now. */
export async function cleanUpIfDue(owner: Pool, stop: AbortSignal): Promise<void> {
  const { pool, cleanupPool, vault } = runtime();
  await owner.query(
    "insert into trailbook_audit.jobs values ('cleanup', now()) on conflict do nothing",
  );
  await inPoolTransaction(owner, async (client) => {
    // An advisory lock and not a row lock, which would count as an open write for as long as this takes.
    const { rowCount } = await client.query(
      "select where pg_try_advisory_xact_lock(hashtext('trailbook.cleanup'))",
    );
    const due =
      rowCount &&
      (await client.query(
        "select from trailbook_audit.jobs where name = 'cleanup' and ran_at < now() - interval '1 day'",
      ));
    if (!due || due.rowCount === 0) return;
    const errors: unknown[] = [];
    for (const organizationId of await organizationsWithRetention(pool)) {
      await withActor({ actor: scheduler(organizationId) }, () =>
        cleanUp(cleanupPool, vault, { dryRun: false, stop }),
      ).catch((error: unknown) => errors.push(error));
    }
    // One organization's failure must not keep the others' entries past their time.
    if (errors.length > 0) throw errors[0];
    if (stop.aborted) return;
    await client.query("update trailbook_audit.jobs set ran_at = now() where name = 'cleanup'");
    log.info("The daily cleanup is done");
  });
}
