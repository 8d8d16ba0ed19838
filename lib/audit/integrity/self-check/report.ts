import type { PoolClient } from "pg";
import { withActor } from "../../../../packages/prisma/src/context";
import { carryActor } from "../../shared/as-actor";
import type { CheckState } from "../check/check-state";
import type { SavedFindings } from "../findings";
import { readLog } from "../log-head";
import { noteCheck } from "../run-check";

export function hasNewFindings(findings: SavedFindings, reported?: SavedFindings): boolean {
  return (
    findings.count > (reported?.count ?? 0) ||
    findings.named.some((finding) => !reported?.named.includes(finding))
  );
}

/** What is known after a report in the middle of a pass, which has yet to meet the faults of the last one. */
export function mergeFindings(findings: SavedFindings, earlier?: SavedFindings): SavedFindings {
  const named = [...new Set([...findings.named, ...(earlier?.named ?? [])])];
  return { named, count: Math.max(named.length, findings.count, earlier?.count ?? 0) };
}

/**
 * The entry only joins the sealer's queue, so it can be recorded in a log that is broken. It leaves the
 * findings out, since someone who reads only a part of the trail may see it.
 */
export async function recordFault(
  client: PoolClient,
  organizationId: string,
  { findings, checked }: CheckState,
): Promise<void> {
  const actor = { type: "system", organizationId, name: "Scheduler" } as const;
  await withActor({ actor }, () => carryActor(client));
  await client.query("select trailbook_audit.record_event($1)", [
    {
      module: "security.trail",
      action: "check_failed",
      resource_type: "audit_log",
      resource_id: organizationId,
      resource_name: "Audit log",
      details: { finding_count: findings.count, checked },
    },
  ]);
}

interface Outcome {
  state: CheckState;
  startedAt: number;
  now: number;
  /** Whether this slice added to the findings. */
  hasFound: boolean;
}

/** Leaves a fault for the pages as soon as it is found, and a clean result when the pass is over. */
export async function showOutcome(
  client: PoolClient,
  organizationId: string,
  { state: { stage, checked, findings }, startedAt, now, hasFound }: Outcome,
): Promise<void> {
  if (hasFound) {
    // The log's row may be what was deleted.
    await client.query(
      "insert into trailbook_audit.logs (organization_id) values ($1) on conflict do nothing",
      [organizationId],
    );
  } else {
    if (stage !== "done") return;
    // A check by hand that started during this pass knows better, whichever way it came out.
    const { last_check: latest } = await readLog(client, organizationId);
    const latestStart = Date.parse(latest?.started_at ?? "");
    if (latestStart > startedAt && latestStart <= now) return;
  }
  await noteCheck(client, organizationId, {
    started_at: new Date(startedAt).toISOString(),
    finished_at: new Date(now).toISOString(),
    checked,
    finding_count: findings.count,
    findings: findings.named,
  });
}
