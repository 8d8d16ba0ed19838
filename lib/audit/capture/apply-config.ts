// Makes capture match trailbook.json, and keeps it so as the application's tables change.

import type { ClientBase } from "pg";
import { childPolicy } from "../policy/choose-policy";
import { own, type Config } from "../policy/config";
import { oidOf, readTable } from "../policy/read-table";
import { keptPaths, secretColumns, type TablePolicy } from "../policy/table-policy";
import { canonicalJson } from "../shared/canonical-json";
import { listAuditedTables, rootOf, type AuditedTable } from "./audited-tables";
import { recordCaptureEvent } from "./capture-events";
import { inCaptureTransaction, isLockFailure } from "./capture-transaction";
import { findUnwanted, proposeConfig, readInstallation, type Proposal } from "./propose-config";
import { removeTable, setPolicies, updateTable } from "./update-table";

function detailsOf(policy: TablePolicy): object {
  if ("list" in policy) return { list: policy.list, resource_type: policy.relations[0].type };
  const paths = policy.relations
    ?.filter((relation) => relation.is_path)
    .map(({ columns, type }) => `${columns.join(", ")} → ${type}`);
  const kept = keptPaths(policy);
  const tenant = policy.organization ?? [policy.tenant || [], paths ?? []].flat().join(" or ");
  return {
    resource_type: policy.type,
    key: policy.key,
    tenant: tenant || null,
    ignored: policy.ignored,
    redacted: secretColumns(policy),
    kept,
    undo: policy.undo ?? false,
  };
}

/** Earlier entries' ids were of that key, so undo must not look them up by the new one. */
function formerKeyOf(before: TablePolicy, after: TablePolicy): object {
  return "key" in before && "key" in after && before.key.join() !== after.key.join()
    ? { former_key: before.key }
    : {};
}

/** Everything but the triggers of new tables, in one transaction, since the policies refer to each other. */
async function writePolicies(
  owner: ClientBase,
  { config, known, policies }: Proposal,
): Promise<AuditedTable[]> {
  const { config: earlier } = await readInstallation(owner);
  const before = await listAuditedTables(owner);
  const { bare } = await setPolicies(owner, policies);
  const listed = await listAuditedTables(owner);
  for (const audited of listed) {
    const root = listed.find(
      ({ name }) => name !== audited.name && name === rootOf(audited.policy),
    )?.policy;
    const facts =
      root && "type" in root && (await readTable(owner, await oidOf(owner, audited.name)));
    if (facts) await updateTable(owner, audited, childPolicy(root, facts));
    const former = before.find(({ id, installed }) => id === audited.id && installed)?.policy;
    const details = detailsOf(audited.policy);
    if (
      former &&
      audited.policy.fallback &&
      canonicalJson(detailsOf(former)) !== canonicalJson(details)
    )
      await recordCaptureEvent(owner, "table.policy_changed", {
        policy: audited.policy,
        details: { ...details, ...formerKeyOf(former, audited.policy) },
      });
  }
  for (const { id, policy } of findUnwanted(listed, policies)) {
    await recordCaptureEvent(owner, "table.detached", { policy });
    await removeTable(owner, id);
  }
  await owner.query("update trailbook_audit.installation set config = $1, known_tables = $2", [
    JSON.stringify(config),
    known,
  ]);
  await owner.query(
    "insert into trailbook_audit.attached_types select unnest($1::text[]) on conflict do nothing",
    [policies.flatMap((policy) => ("type" in policy ? policy.type : []))],
  );
  await owner.query("select trailbook_audit.remember_types()");
  // Leaving a table out is a decision, and one that someone could hide behind.
  for (const [name, { unaudited }] of Object.entries(earlier ? config.tables : {})) {
    const fallback = policies[0]?.fallback;
    if (unaudited && !own(earlier?.tables, name)?.unaudited)
      await recordCaptureEvent(owner, "table.left_out", {
        policy: { table: name, fallback },
        details: { reason: unaudited },
      });
  }
  // Parents first: a cascade can tell a child's tenant only if its parent's deletion was captured.
  return bare.toSorted((a, b) => Number("lookups" in b.policy) - Number("lookups" in a.policy));
}

export interface Applied extends Proposal {
  /** The tables that could not be given their triggers in time. */
  busy: string[];
}

/**
 * Applies `given`, or else the file that was applied last. Call `mendCapture` first, which follows renamed tables.
 * It holds one table at a time, and only for a moment.
 */
export async function applyConfig(
  owner: ClientBase,
  {
    config: given,
    adoptsTables,
    patienceMs = 0,
  }: { config?: Config; adoptsTables?: boolean; patienceMs?: number } = {},
): Promise<Applied | undefined> {
  const written = await inCaptureTransaction(owner, patienceMs, async () => {
    const { declared, compared_at: since } = await readInstallation(owner);
    const config = given ?? declared;
    if (!config) return undefined;
    const proposal = await proposeConfig(owner, config, {
      adoptsTables: adoptsTables ?? config.auditNewTables,
    });
    const bare = await writePolicies(owner, proposal);
    await owner.query(
      "update trailbook_audit.installation set compared_at = now(), declared = coalesce($1, declared)",
      [given && JSON.stringify(proposal.config)],
    );
    return { proposal, bare, since };
  });
  if (!written) return undefined;

  const { proposal, bare, since } = written;
  const busy: string[] = [];
  for (const { id, name } of bare) {
    await inCaptureTransaction(owner, busy.length > 0 ? 0 : patienceMs, async () => {
      const [audited] = await listAuditedTables(owner, id);
      if (!audited || audited.installed) return;
      await updateTable(owner, audited);
      await recordCaptureEvent(owner, "table.attached", {
        policy: audited.policy,
        since,
        details: detailsOf(audited.policy),
      });
    }).catch((error: unknown) => (isLockFailure(error) ? busy.push(name) : Promise.reject(error)));
  }
  return { ...proposal, busy };
}
