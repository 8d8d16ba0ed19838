import type { Client } from "pg";
import { checkCapture, findTablesWithoutPolicy } from "../audit/capture/check-capture";
import { findUncovered } from "../audit/capture/propose-config";
import { findExcessRights } from "../audit/capture/grants";
import { listAuditedTables } from "../audit/capture/audited-tables";
import { loggedOrganizations, logStatus } from "../audit/integrity/log-status";
import { LogFault, trustedTree } from "../audit/integrity/trusted-tree";
import type { Vault } from "../audit/integrity/vault";
import { isCaptureOnly } from "../audit/shared/store-link";
import { lockLogs } from "../audit/shared/sealer-lock";
import { defaultAppRole, roleOf } from "./app-role";
import { withConnection } from "./connect";
import type { DataExtension } from "./extension";
import { pendingMigrations } from "./migrate";
import { planOwnCapture } from "./prepare-database";
import { describeUpgrade } from "./upgrade/progress";

const MAX_SEALING_LAG_MS = 5 * 60_000;

export interface Check {
  name: string;
  problems: string[];
  /** Worth knowing, but nothing is wrong. */
  notes?: string[];
}

async function triggerProblems(owner: Client, extensions: DataExtension[]): Promise<string[]> {
  const { faults, problems, isReviewed } = await checkCapture(owner);
  const found = [
    ...faults.map(
      (fault) =>
        `${fault} Trailbook restores it when it starts, and within a minute while it runs.`,
    ),
    ...problems,
  ];
  if (!isReviewed) return found;
  const plan = await planOwnCapture(owner, extensions);
  const audited = (await listAuditedTables(owner)).map(({ name }) => name);
  return [
    ...found,
    ...plan.tables
      .filter(({ table }) => !audited.includes(table))
      .map(
        ({ table }) => `The table ${table} has no triggers yet. Starting Trailbook installs them.`,
      ),
    ...(await findTablesWithoutPolicy(owner, plan)),
    ...(await findUncovered(owner)),
  ];
}

async function sealerProblems(owner: Client, vault: Vault): Promise<string[]> {
  const problems: string[] = [];
  for (const id of await loggedOrganizations(owner, await vault.organizationIds())) {
    // The sealer's lock, so that the kept checkpoint cannot move ahead while the log is read.
    await owner.query("begin");
    await lockLogs(owner, [id]);
    const fault = await trustedTree(owner, vault, id).then(
      () => undefined,
      (error: unknown) => (error instanceof LogFault ? error.message : Promise.reject(error)),
    );
    await owner.query("commit");
    const { unsealed, waitingSince } = await logStatus(owner, id);
    if (fault) problems.push(`The log of ${id} cannot be sealed. ${fault}`);
    else if (waitingSince && Date.now() - +waitingSince > MAX_SEALING_LAG_MS) {
      problems.push(
        `${unsealed} entries of ${id} have waited since ${waitingSince.toISOString()} to be sealed. Is Trailbook running?`,
      );
    }
  }
  return problems;
}

async function streamProblems(owner: Client): Promise<string[]> {
  const { rows } = await owner.query<{
    name: string;
    status: string;
    failures: number;
    last_error: string;
  }>(
    // A pause by hand clears the error. A customer's paused stream is theirs to resume.
    `select name, status, failures, last_error from trailbook.log_streams
     where case status when 'active' then failures > 0 else last_error is not null and not is_customers end
     order by name`,
  );
  return rows.map(
    ({ name, status, failures, last_error }) =>
      `The stream ${name} ${status === "active" ? `has failed ${failures} times running` : "is paused"}. ${last_error}`,
  );
}

/** Looks for what would let a change go unrecorded or an entry be rewritten. It mends nothing. */
export function diagnose(
  ownerUrl: string,
  appUrl: string | undefined,
  vault: Vault,
  extensions: DataExtension[] = [],
): Promise<Check[]> {
  return withConnection(ownerUrl, async (owner) => {
    const pending = await pendingMigrations(owner, extensions);
    const migrations = {
      name: "Migrations",
      problems: pending.map(({ name }) => `${name} is not applied. Starting Trailbook applies it.`),
    };
    if (pending.length > 0) return [migrations];
    const appRole = appUrl ? await roleOf(appUrl) : defaultAppRole(owner);
    const ofCapture = [
      migrations,
      { name: "Triggers", problems: await triggerProblems(owner, extensions) },
      { name: "Grants", problems: await findExcessRights(owner, appRole) },
    ];
    if (await isCaptureOnly(owner)) return ofCapture;
    return [
      ...ofCapture,
      { name: "Sealer", problems: await sealerProblems(owner, vault) },
      { name: "Streams", problems: await streamProblems(owner) },
      { name: "Indexes", problems: [], notes: await describeUpgrade(owner) },
    ];
  });
}
