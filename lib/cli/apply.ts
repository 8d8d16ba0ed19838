import type { Command } from "commander";
import type { Client } from "pg";
import { applyConfig, type Applied } from "../audit/capture/apply-config";
import { findStaleTables, proposeConfig } from "../audit/capture/propose-config";
import { inCaptureTransaction, isLockFailure } from "../audit/capture/capture-transaction";
import { checkCapture } from "../audit/capture/check-capture";
import { countOf } from "../audit/describe/words";
import { ConfigError, own } from "../audit/policy/config";
import { isCaptureOnly } from "../audit/shared/store-link";
import { copyOrganizations } from "../audit/store/share-facts";
import { withConnection } from "../db/connect";
import type { Database } from "../db/open-database";
import { ensureOperatorOrganization, hasOperatorOrganization } from "../db/operator-organization";
import { prepareDatabase, rehearse } from "../db/prepare-database";
import { OperatorError } from "../operator-error";
import type { Settings } from "../settings";
import { settingsOf, withApplication, withDatabase } from "./command-context";
import {
  DEFAULT_CONFIG_FILE,
  placeError,
  readConfigFile,
  writeConfigFile,
  type ConfigFile,
} from "./config-file";
import { describeDifferences, describeDoubts } from "./describe-config";

const LOCK_PATIENCE_MS = 30_000;

export const CONFIG_OPTION = [
  "--config <file>",
  `the policies (default: ${DEFAULT_CONFIG_FILE})`,
] as const;

export function explainFailure(source: Omit<ConfigFile, "config">): (error: unknown) => never {
  return (error) => {
    if (error instanceof ConfigError) throw placeError(source, error);
    throw isLockFailure(error)
      ? new OperatorError(
          "A long transaction is using an audited table. Nothing was changed; try again.",
        )
      : error;
  };
}

/** The operators' organization takes the entries that have no tenant, so capture must know it first. */
async function demandOperatorOrganization({
  ownerUrl,
  applicationUrl,
  hasStore,
}: Database): Promise<void> {
  await withConnection(ownerUrl, async (trail) => {
    await inCaptureTransaction(trail, LOCK_PATIENCE_MS, () => ensureOperatorOrganization(trail));
    if (hasStore)
      await withConnection(applicationUrl, (application) => copyOrganizations(trail, application));
  });
}

/** Call it once capture is up to date, as it is inside `withApplication`. */
export function applyFile(
  database: Database,
  source: ConfigFile,
  { adoptsTables = true } = {},
): Promise<Applied> {
  return withConnection(database.applicationUrl, async (owner) => {
    if (!(await hasOperatorOrganization(owner))) await demandOperatorOrganization(database);
    return (await applyConfig(owner, {
      config: source.config,
      adoptsTables,
      patienceMs: LOCK_PATIENCE_MS,
    })) as Applied;
  }).catch(explainFailure(source));
}

export function refuseBusy({ busy }: Applied): void {
  if (busy.length > 0)
    throw new OperatorError(
      `A long transaction is using ${busy.join(", ")}, which is not audited yet. Run "trailbook apply" again.`,
    );
}

export async function requireConfigFile(file: string): Promise<ConfigFile> {
  const source = await readConfigFile(file);
  if (!source) throw new OperatorError(`There is no ${file}. "trailbook init" writes one.`);
  return source;
}

async function findDifferences(owner: Client, source: ConfigFile): Promise<string[]> {
  const { differences, stale, isSetUp } = await rehearse(owner, async (isSetUp) => {
    const proposal = await proposeConfig(owner, source.config);
    return {
      isSetUp,
      differences: describeDifferences(source.config, proposal.config),
      stale: await findStaleTables(owner, proposal),
    };
  }).catch(explainFailure(source));
  const lines = [...differences].map(([table, text]) => `${table} ${text}`);
  if (!isSetUp) return [...lines, "This version of Trailbook is not set up in the database."];
  const { faults, problems } = await checkCapture(owner);
  return [
    ...lines,
    ...stale.map((table) => `The capture of ${table} is not as the file says.`),
    ...faults,
    ...problems,
  ];
}

/** A deployment must not wait for the store, which learns of the change from the mover. */
async function applyWithoutStore(
  settings: Settings,
  source: ConfigFile,
): Promise<Applied | undefined> {
  return withDatabase(settings, async (database) => {
    const { applicationUrl: ownerUrl, secret } = database;
    const isReady = await withConnection(
      ownerUrl,
      async (owner) => (await isCaptureOnly(owner)) && hasOperatorOrganization(owner),
    );
    if (!isReady) return undefined;
    const { warnings } = await prepareDatabase({
      ownerUrl,
      secret,
      appUrl: settings.TRAILBOOK_APP_DATABASE_URL,
    });
    for (const warning of warnings) console.error(`Warning: ${warning}`);
    return applyFile(database, source);
  });
}

async function apply(
  { config: file = DEFAULT_CONFIG_FILE, check }: { config?: string; check?: boolean },
  command: Command,
): Promise<void> {
  const source = await requireConfigFile(file);
  const settings = settingsOf(command);
  if (check) {
    const lines = await withDatabase(settings, ({ applicationUrl }) =>
      withConnection(applicationUrl, (owner) => findDifferences(owner, source)),
    );
    if (lines.length > 0) process.exitCode = 1;
    console.log(
      lines.length > 0
        ? [...lines, 'Run "trailbook apply".'].join("\n")
        : `Capture matches ${file}.`,
    );
    return;
  }

  const applied =
    (await applyWithoutStore(settings, source)) ??
    (await withApplication(settings, (database) => applyFile(database, source)));
  const differences = describeDifferences(source.config, applied.config);
  for (const [table, text] of differences) console.log(`${table} ${text}`);
  for (const line of describeDoubts(
    applied.doubts.filter(
      ({ table, kind }) => kind !== "no_tenant" || !own(source.config.tables, table),
    ),
  ))
    console.log(line);
  // A deployed file is often read-only, and capture is right all the same.
  await writeConfigFile(file, applied.config, source).then(
    () => differences.size > 0 && console.log(`Updated ${file}. Look it over, and commit it.`),
    (error: Error) => console.error(`Warning: ${file} could not be updated. ${error.message}`),
  );
  refuseBusy(applied);
  console.log(`Capture matches ${file}: ${countOf(applied.policies.length, "table")} audited.`);
}

export function applyCommand(program: Command): void {
  program
    .command("apply")
    .description("make capture match the file, and add new tables and columns to the file")
    .option(...CONFIG_OPTION)
    .option("--check", "change nothing, and exit with 1 if they differ")
    .action(apply);
}
