import { existsSync } from "node:fs";
import { open, readFile } from "node:fs/promises";
import type { Command } from "commander";
import { countOf } from "../audit/describe/words";
import { verifyBundle } from "../audit/integrity/bundle";
import type { Findings } from "../audit/integrity/findings";
import { runCheck } from "../audit/integrity/run-check";
import {
  openCheckpoint,
  parseVerifierKey,
  type Checkpoint,
  type VerifierKey,
} from "../audit/integrity/signed-note";
import { organizationOf } from "../audit/integrity/signer";
import { verifyArchive } from "../audit/integrity/verify-archive";
import { runtime } from "../db/runtime";
import { OperatorError } from "../operator-error";
import { describeArchive, listArchive } from "./archive-folder";
import { chooseOrganizations } from "./choose-organizations";
import { settingsOf, withApplication } from "./command-context";
import { progress } from "./progress";

interface VerifyOptions {
  org?: string;
  checkpoint?: string;
  bundle?: string;
  archive?: string;
  partial?: boolean;
  key?: string;
}

const entries = (count: number): string => countOf(count, "entry", "entries");

function report(label: string, summary: string, { count, named }: Findings): void {
  console.log(
    count === 0
      ? `ok    ${label}: ${summary}`
      : `FAIL  ${label}: ${countOf(count, "finding")} in ${summary}`,
  );
  for (const finding of named) console.log(`      ${finding}`);
  if (count > named.length) console.log(`      … and ${count - named.length} more.`);
  if (count > 0) process.exitCode = 1;
}

function unreadable(file: string): (error: NodeJS.ErrnoException) => never {
  return ({ code }) => {
    throw new OperatorError(`Cannot read ${file} (${code}).`);
  };
}

/** PowerShell's `>` writes UTF-16. */
async function readText(file: string): Promise<string> {
  const bytes = await readFile(file).catch(unreadable(file));
  return new TextDecoder(
    bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8",
  ).decode(bytes);
}

/** As `readText`, but streamed. A pipe cannot be looked into first, and is taken for UTF-8. */
async function* readLines(file: string): AsyncGenerator<string> {
  const handle = await open(file);
  const start = Buffer.alloc(1);
  if ((await handle.stat()).isFile()) await handle.read(start, 0, 1, 0);
  yield* handle.readLines({ encoding: start[0] === 0xff ? "utf16le" : "utf8" });
}

const keyText = async (given: string): Promise<string> =>
  existsSync(given) ? readText(given) : given;

function parseKey(text: string): VerifierKey {
  const key = parseVerifierKey(text);
  if (!key)
    throw new OperatorError(
      "--key must be the verifier key from /api/audit-logs/key, or a file that holds it.",
    );
  return key;
}

async function readKey(given: string): Promise<VerifierKey> {
  return parseKey(await keyText(given));
}

async function checkArchive(folder: string, options: VerifyOptions): Promise<void> {
  if (!options.key)
    throw new OperatorError(
      "--archive needs --key. Take the key from a source that you trust, not from the bucket.",
    );
  // An archive outlives a key's rotation and a log's restore, so it may need several.
  const keys = (await keyText(options.key)).trim().split(/\s+/).map(parseKey);
  const note = options.checkpoint === undefined ? undefined : await readText(options.checkpoint);
  const kept = openCheckpoint(
    note ?? "",
    keys.map(({ publicKey }) => publicKey),
  );
  if (note !== undefined && !kept)
    throw new OperatorError(
      `${options.checkpoint} is not a checkpoint that was signed with that key.`,
    );
  const files = await listArchive(folder).catch(unreadable(folder));
  const { findings, checked, series } = await verifyArchive(files, keys, {
    kept,
    isPartial: options.partial,
    onProgress: progress("Checked"),
  });
  report(folder, entries(checked), findings);
  for (const line of series.flatMap(describeArchive)) console.log(`      ${line}`);
}

async function checkBundle(file: string, key: string | undefined): Promise<void> {
  if (!key)
    throw new OperatorError(
      "--bundle needs --key. Take the key from a source that you trust, not from the bundle's sender.",
    );
  const verifierKey = await readKey(key);
  const { findings, checked } = await verifyBundle(
    readLines(file),
    verifierKey,
    progress("Checked"),
  ).catch(unreadable(file));
  report(file, entries(checked), findings);
}

async function readCheckpoint(file: string, key: string | undefined): Promise<Checkpoint> {
  const note = await readText(file);
  const checkpoint = key
    ? openCheckpoint(note, [(await readKey(key)).publicKey])
    : (await runtime().vault.signer()).openCheckpoint(note);
  if (!checkpoint)
    throw new OperatorError(
      `${file} is not a checkpoint that was signed with ${key ? "that" : "this installation's"} key.`,
    );
  return checkpoint;
}

async function checkDatabase({ org, checkpoint, key }: VerifyOptions): Promise<void> {
  const { pool, vault } = runtime();
  const given = checkpoint !== undefined ? await readCheckpoint(checkpoint, key) : undefined;
  const organizations = await chooseOrganizations(org ?? (given && organizationOf(given.origin)));
  if (organizations.length === 0) console.log("There is no log to verify yet.");
  for (const { id, label } of organizations) {
    const { findings, checked, purged, erased, unsealed } = await runCheck(pool, vault, {
      organizationId: id,
      given,
      onProgress: progress(label),
    });
    const extras = Object.entries({ purged, erased, "not sealed yet": unsealed }).filter(
      ([, count]) => count > 0,
    );
    report(
      label,
      [entries(checked), ...extras.map(([what, count]) => `${count} ${what}`)].join(", "),
      findings,
    );
  }
}

export function verifyCommand(program: Command): void {
  program
    .command("verify")
    .description("check that no entry was changed, removed or slipped in; exits 1 if one was")
    .option("--org <id>", "one organization, by id or name (default: all)")
    .option("--checkpoint <file>", "also check that the log continues a checkpoint that you kept")
    .option("--bundle <file>", "check an exported bundle instead, with no database")
    .option("--archive <folder>", "check a downloaded archive instead, with no database")
    .option("--partial", "with --archive: its earlier files were left out on purpose")
    .option("--key <key>", "the verifier key, or a file that holds it")
    .action((options: VerifyOptions, command: Command) => {
      // Refuse an option that does not apply, or the user would believe that it had been checked.
      const { archive, bundle, checkpoint, org, partial } = options;
      if (bundle !== undefined && (checkpoint ?? org ?? archive ?? partial) !== undefined)
        throw new OperatorError("--bundle takes only --key.");
      if (bundle !== undefined) return checkBundle(bundle, options.key);
      if (archive !== undefined && org !== undefined)
        throw new OperatorError("--archive takes only --key, --checkpoint and --partial.");
      if (archive !== undefined) return checkArchive(archive, options);
      if (partial) throw new OperatorError("--partial needs --archive.");
      if (options.key !== undefined && options.checkpoint === undefined)
        throw new OperatorError("--key needs --checkpoint, --bundle or --archive.");
      return withApplication(settingsOf(command), () => checkDatabase(options));
    });
}
