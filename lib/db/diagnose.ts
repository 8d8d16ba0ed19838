import type { Client } from "pg";
import { checkCapture, findTablesWithoutPolicy } from "../audit/capture/check-capture";
import { findUncovered } from "../audit/capture/propose-config";
import { findExcessRights } from "../audit/capture/grants";
import { listAuditedTables } from "../audit/capture/audited-tables";
import { countOf } from "../audit/describe/words";
import { listFailedChecks } from "../audit/integrity/all-logs";
import { readCheckAges } from "../audit/integrity/self-check/check-ages";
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
/** Added to the two periods that a new log's first check may take, since a period can be very short. */
const MAX_CHECK_DELAY_MS = 5 * 60_000;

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

async function checkProblems(owner: Client, vault: Vault, everySeconds: number): Promise<string[]> {
  const problems = (await listFailedChecks(owner)).map(
    ({ id, check }) =>
      `The last check of ${id} found ${countOf(check.finding_count ?? 0, "problem")}. ${check.findings?.[0] ?? ""}`,
  );
  const overdue = (await readCheckAges(owner, vault)).filter(
    ({ ageMs }) => ageMs > 2 * everySeconds * 1000 + MAX_CHECK_DELAY_MS,
  );
  const [oldest] = overdue;
  if (!oldest) return problems;
  return [
    ...problems,
    `${countOf(overdue.length, "log is", "logs are")} overdue for a check, that of ${oldest.organizationId} the longest: it has had none since ${new Date(Date.now() - oldest.ageMs).toISOString()}. Is Trailbook running?`,
  ];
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

async function alertProblems(owner: Client): Promise<string[]> {
  const { rows } = await owner.query<{ name: string; status: string; last_error: string }>(
    "select name, status, last_error from trailbook.alerts where last_error is not null order by name",
  );
  return rows.map(
    ({ name, status, last_error }) =>
      `The alert ${name} ${status === "active" ? "could not send a notice" : "is paused"}. ${last_error}`,
  );
}

/** Looks for what would let a change go unrecorded or an entry be rewritten. It mends nothing. */
export function diagnose(
  ownerUrl: string,
  appUrl: string | undefined,
  vault: Vault,
  extensions: DataExtension[] = [],
  verifyEverySeconds = Infinity,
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
      { name: "Checks", problems: await checkProblems(owner, vault, verifyEverySeconds) },
      { name: "Streams", problems: await streamProblems(owner) },
      { name: "Alerts", problems: await alertProblems(owner) },
      { name: "Indexes", problems: [], notes: await describeUpgrade(owner) },
    ];
  });
}
