import type { Pool } from "pg";
import type { LastCheck } from "./log-head";
import type { Queryable } from "../shared/queryable";
import type { Vault } from "./vault";
import { verifyLog, type Verdict } from "./verify-log";

export async function noteCheck(
  database: Queryable,
  organizationId: string,
  check: LastCheck | null,
): Promise<void> {
  await database.query("select trailbook_audit.note_check($1, $2)", [organizationId, check]);
}

/** Verifies a log, and leaves the result for the Integrity page. */
export async function runCheck(
  pool: Pool,
  vault: Vault,
  options: Parameters<typeof verifyLog>[2],
): Promise<Verdict> {
  const started_at = new Date().toISOString();
  const verdict = await verifyLog(pool, vault, options);
  const { checked, findings } = verdict;
  const result = {
    started_at,
    finished_at: new Date().toISOString(),
    checked,
    finding_count: findings.count,
    findings: findings.named,
  };
  await noteCheck(pool, options.organizationId, result);
  return verdict;
}
