import type { Command } from "commander";
import type { Client } from "pg";
import { applyConfig, type Applied } from "../audit/capture/apply-config";
import { findStaleTables, proposeConfig } from "../audit/capture/propose-config";
import { inCaptureTransaction, isLockFailure } from "../audit/capture/capture-transaction";
import { checkCapture } from "../audit/capture/check-capture";
import { countOf } from "../audit/describe/words";
import { ConfigError, own } from "../audit/policy/config";
import { withConnection } from "../db/connect";
import { ensureOperatorOrganization } from "../db/operator-organization";
import { rehearse } from "../db/prepare-database";
import { OperatorError } from "../operator-error";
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

/** Call it inside `withApplication`, which brings capture up to date first. */
export function applyFile(
  ownerUrl: string,
  source: ConfigFile,
  { adoptsTables = true } = {},
): Promise<Applied> {
  return withConnection(ownerUrl, async (owner) => {
    await inCaptureTransaction(owner, LOCK_PATIENCE_MS, () => ensureOperatorOrganization(owner));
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

async function apply(
  { config: file = DEFAULT_CONFIG_FILE, check }: { config?: string; check?: boolean },
  command: Command,
): Promise<void> {
  const source = await requireConfigFile(file);
  const settings = settingsOf(command);
  if (check) {
    const lines = await withDatabase(settings, ({ ownerUrl }) =>
      withConnection(ownerUrl, (owner) => findDifferences(owner, source)),
    );
    if (lines.length > 0) process.exitCode = 1;
    console.log(
      lines.length > 0
        ? [...lines, 'Run "trailbook apply".'].join("\n")
        : `Capture matches ${file}.`,
    );
    return;
  }

  const applied = await withApplication(settings, ({ ownerUrl }) => applyFile(ownerUrl, source));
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
