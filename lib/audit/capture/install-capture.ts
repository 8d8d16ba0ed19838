import type { ClientBase } from "pg";
import { oidOf } from "../policy/read-table";
import type { CapturePlan } from "../policy/table-policy";
import { listAuditedTables, rootOf } from "./audited-tables";
import { installFunctions, isInstalled } from "./install-functions";
import { restoreFunctions } from "./restore-functions";
import { removeTable, setPolicies, updateTable, writeFunctions } from "./update-table";

/**
 * Installs this version's functions, and the capture of every table that is new or whose policy has changed.
 * Audited tables that the plan does not name keep their policies. A start that has nothing to change locks
 * nothing. Call it in a capture transaction. Returns the faults that it mended on the way.
 */
export async function installCapture(
  owner: ClientBase,
  /** Planning needs the functions. */
  makePlan: () => Promise<CapturePlan>,
): Promise<{ plan: CapturePlan; faults: string[] }> {
  const listed = await listAuditedTables(owner);
  const faults: string[] = [];
  if (await isInstalled(owner)) faults.push(...(await restoreFunctions(owner)));
  else {
    await installFunctions(owner);
    for (const { id, policy, installed, dropped_at: droppedAt } of listed)
      if (installed && !droppedAt) await writeFunctions(owner, id, policy, installed);
  }

  const plan = await makePlan();
  const planned = await setPolicies(owner, plan.tables);
  faults.push(...planned.faults);
  for (const audited of planned.bare) faults.push(...(await updateTable(owner, audited)));
  const unplanned = listed.filter(({ name }) => !plan.tables.some(({ table }) => table === name));
  // Those that inherit come first, or their parent would take them for new.
  unplanned.sort(
    (a, b) => Number(rootOf(a.policy) === a.name) - Number(rootOf(b.policy) === b.name),
  );
  for (const audited of unplanned) {
    const { id, name, policy, installed } = audited;
    const isRetired =
      plan.exempt.includes(name) || (!rootOf(policy) && !(await oidOf(owner, name)));
    if (isRetired) await removeTable(owner, id);
    else if (!installed && !policy.fallback) faults.push(...(await updateTable(owner, audited)));
  }
  return { plan, faults };
}
