import type { Command } from "commander";
import { withActor, withIntent } from "../../packages/prisma/src/context";
import { countOf } from "../audit/describe/words";
import { findColumn } from "../audit/retention/find-column";
import { redact, type Redaction } from "../audit/retention/redact";
import { inPoolTransaction } from "../audit/shared/in-transaction";
import { runtime } from "../db/runtime";
import { OperatorError } from "../operator-error";
import { chooseOrganizations } from "./choose-organizations";
import { operatorActor, settingsOf, withApplication, type Application } from "./command-context";
import { progress } from "./progress";

interface RedactOptions {
  org?: string;
  reason?: string;
  dryRun?: boolean;
  force?: boolean;
}

/** What to say of the entries that still hold a value. */
const LEFT: [keyof Redaction, string][] = [
  ["held", "under a legal hold; run this again once it is lifted"],
  ["altered", "that had been altered, as evidence; run verify"],
  ["unsealed", "not sealed yet; run doctor, and then this again"],
  ["withIds", "with the id that the column refers to, which a sealed log cannot give up"],
];

const entries = (count: number): string => countOf(count, "entry", "entries");

async function redactEverywhere(
  { owner, sealer }: Application,
  [table, field]: [string, string],
  { org, reason, dryRun = false, force }: RedactOptions,
): Promise<void> {
  await sealer.drain();
  const column = await inPoolTransaction(owner, (client) => findColumn(client, table, field));
  if (column.isRecorded) {
    const warning = `${field} of ${column.table} is not secret, so its new values are still recorded.`;
    if (!force && !dryRun)
      throw new OperatorError(
        `${warning} Declare it secret first, as with attach --secret, or pass --force.`,
      );
    console.error(`Warning: ${warning}`);
  }
  const former = column.names.slice(1).map(({ name }) => name);
  if (former.length > 0) console.log(`The column was formerly named ${former.join(", ")}.`);

  let found = 0;
  for (const { id, label } of await chooseOrganizations(org)) {
    const onProgress = progress(`${label}, entries read`);
    const result = await withActor({ actor: operatorActor(id) }, () =>
      withIntent({ reason }, () => redact(owner, runtime().vault, { column, dryRun, onProgress })),
    );
    if (result.erased > 0)
      console.log(
        `${label}: ${dryRun ? "would remove" : "removed"} ${field} from ${entries(result.erased)}`,
      );
    for (const [kind, why] of LEFT.filter(([kind]) => result[kind] > 0)) {
      console.log(`${label}: left ${entries(result[kind])} ${why}`);
      process.exitCode = 1;
    }
    found += Object.values(result).reduce((sum: number, count: number) => sum + count);
  }
  await sealer.drain();
  if (found === 0)
    throw new OperatorError(`The trail holds no values of ${field} of ${column.table}.`);
}

export function redactCommand(program: Command): void {
  program
    .command("redact")
    .description("remove a secret column's earlier values from the trail, for good")
    .argument("<table>", "as schema.table, or its resource type")
    .argument("<column>", "a column, or a path into a JSON column such as settings.smtp.login")
    .option("--org <id>", "one organization, by id or name (default: all)")
    .option("--reason <text>", "kept in the receipt")
    .option("--dry-run", "only say what would be removed")
    .option("--force", "go on though the column's new values are still recorded")
    .action((table: string, field: string, options: RedactOptions, command: Command) =>
      withApplication(settingsOf(command), (application) =>
        redactEverywhere(application, [table, field], options),
      ),
    );
}
