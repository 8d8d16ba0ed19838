// Checks that every audited table is captured, and mends what is not.

import type { ClientBase } from "pg";
import { qualifiedName, type CapturePlan } from "../policy/table-policy";
import { listAuditedTables, type AuditedTable } from "./audited-tables";
import { inCaptureTransaction, isLockFailure } from "./capture-transaction";
import { isInstalled } from "./install-functions";
import { findSharedFaults, restoreFunctions } from "./restore-functions";
import { reviewTable, type Review } from "./review-table";
import { findTriggeredTables } from "./table-objects";
import { updateTable } from "./update-table";

export interface CaptureCheck {
  /** Each is a sentence. Writes may have been missed because of these. */
  faults: string[];
  /** What Trailbook cannot mend, or could not yet. */
  problems: string[];
}

const LOCKED = "A long transaction is using it.";

/** Looks at each table in a transaction of its own. One that is locked just now is left for the next check. */
async function* reviewTables(owner: ClientBase): AsyncGenerator<{ review: Review; at: Date }> {
  const triggered = await findTriggeredTables(owner);
  for (const { id } of await listAuditedTables(owner)) {
    const found = await inCaptureTransaction(owner, 0, async () => {
      const { rows } = await owner.query<{ at: Date }>("select now() as at");
      const [audited] = await listAuditedTables(owner, id);
      return (
        audited &&
        rows[0] && { review: await reviewTable(owner, audited, triggered), at: rows[0].at }
      );
    }).catch((error: unknown) => (isLockFailure(error) ? undefined : Promise.reject(error)));
    if (found) yield found;
  }
}

/** For `doctor`: it changes nothing. The tables are reviewed only if the shared functions are sound, as that calls them. */
export async function checkCapture(
  owner: ClientBase,
): Promise<CaptureCheck & { isReviewed: boolean }> {
  const check: CaptureCheck = { faults: [], problems: [] };
  if (!(await isInstalled(owner))) {
    check.problems.push(
      "Capture was installed by another version. Starting Trailbook installs this one's.",
    );
    return { ...check, isReviewed: false };
  }
  check.faults.push(...(await inCaptureTransaction(owner, 10_000, () => findSharedFaults(owner))));
  if (check.faults.some((fault) => fault.startsWith("The function")))
    return { ...check, isReviewed: false };
  for await (const { review } of reviewTables(owner)) {
    check.faults.push(...review.faults);
    check.problems.push(...review.problems);
  }
  return { ...check, isReviewed: true };
}

async function mendTable(owner: ClientBase, { id }: AuditedTable): Promise<string[]> {
  // Read again, since another instance may have come first.
  const [audited] = await listAuditedTables(owner, id);
  return audited ? updateTable(owner, audited) : [];
}

/**
 * Restores what is missing, follows changes to the tables, and records both. It holds one table at a time,
 * and gives up on one after a moment. The faults that it returns are those that it mended.
 */
export async function mendCapture(owner: ClientBase): Promise<CaptureCheck> {
  // During an upgrade, the old version must not take the new one's functions for damage.
  if (!(await isInstalled(owner)))
    return {
      faults: [],
      problems: [
        "Capture was installed by another version of Trailbook, so this one does not check it.",
      ],
    };
  const check: CaptureCheck = {
    faults: await inCaptureTransaction(owner, 10_000, () => restoreFunctions(owner)),
    problems: [],
  };
  for await (const { review, at } of reviewTables(owner)) {
    const { audited, faults, problems } = review;
    check.problems.push(...problems);
    // One that has no triggers yet gets them from applyConfig, which records that.
    if (!audited.installed && audited.policy.fallback) continue;
    if (review.isUpToDate) {
      await owner.query(
        "update trailbook_audit.audited_tables set checked_at = greatest(checked_at, $2) where id = $1",
        [audited.id, at],
      );
      continue;
    }
    try {
      check.faults.push(...(await inCaptureTransaction(owner, 0, () => mendTable(owner, audited))));
    } catch (error) {
      // One table's trouble must not keep the others from being mended.
      const cause = isLockFailure(error) ? LOCKED : `${(error as Error).message}.`;
      if (faults.length > 0 || cause !== LOCKED)
        check.problems.push(
          [
            ...faults,
            `The capture of ${audited.name} cannot be brought up to date yet.`,
            cause,
          ].join(" "),
        );
      await owner.query(
        "update trailbook_audit.audited_tables set fault = coalesce(fault, $2) where id = $1",
        [audited.id, faults[0]],
      );
    }
  }
  return check;
}

/** Finds tables in the plan's schema that are neither audited nor declared unaudited. */
export async function findTablesWithoutPolicy(
  owner: ClientBase,
  plan: CapturePlan,
): Promise<string[]> {
  const known = new Set([
    ...plan.exempt,
    ...plan.tables.map(({ table }) => table),
    ...(await listAuditedTables(owner)).map(({ name }) => name),
  ]);
  const { rows } = await owner.query<{ name: string }>(
    "select tablename as name from pg_tables where schemaname = $1 order by 1",
    [plan.schema],
  );
  return rows
    .map(({ name }) => qualifiedName(plan.schema, name))
    .filter((table) => !known.has(table))
    .map((table) => `The table ${table} has no audit policy, so its changes are not recorded.`);
}
