import { Option, type Command } from "commander";
import type { ClientBase } from "pg";
import { attachTable, detachTable } from "../audit/capture/attach-table";
import { inCaptureTransaction, isLockFailure } from "../audit/capture/capture-transaction";
import { AttachError } from "../audit/policy/describe-table";
import { acrossOrganizations } from "../../packages/prisma/src/context";
import type { TableFacts } from "../audit/policy/read-table";
import { keptPaths, secretColumns, type RowTablePolicy } from "../audit/policy/table-policy";
import { withConnection } from "../db/connect";
import { db } from "../db/runtime";
import { OperatorError } from "../operator-error";
import { settingsOf, withApplication } from "./command-context";
import { recordOperatorEvent } from "./operator-event";

interface AttachFlags {
  org?: string;
  orgColumn?: string;
  type?: string;
  name?: string;
  ignore?: string[];
  secret?: string[];
  keep?: string[];
}

const LOCK_PATIENCE_MS = 10_000;

const list = (value: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...value
    .split(",")
    .map((item) => item.trim())
    .filter(Boolean),
];

/** Runs `work` on all the tables or none, and prints the lines that it returns. */
function changeTables(
  command: Command,
  work: (client: ClientBase, organizations: { id: string; name: string }[]) => Promise<string[]>,
): Promise<void> {
  return withApplication(settingsOf(command), async ({ applicationUrl }) => {
    const organizations = await acrossOrganizations(() => db.organization.findMany());
    const lines = await withConnection(applicationUrl, (client) =>
      inCaptureTransaction(client, LOCK_PATIENCE_MS, () => work(client, organizations)),
    ).catch((error: Error & { code?: string }) => {
      if (isLockFailure(error))
        throw new OperatorError(
          "A long transaction is using the table. Nothing was changed; try again.",
        );
      throw error instanceof AttachError || error.code === "42501"
        ? new OperatorError(error.message)
        : error;
    });
    console.log(lines.join("\n"));
  });
}

async function record(
  client: ClientBase,
  policy: RowTablePolicy,
  action: string,
  organizations: { id: string }[],
): Promise<void> {
  const kept = keptPaths(policy);
  const details = {
    resource_type: policy.type,
    ignored: policy.ignored,
    redacted: secretColumns(policy),
    ...(kept.length > 0 && { kept }),
  };
  for (const id of policy.organization
    ? [policy.organization]
    : organizations.map((organization) => organization.id)) {
    const name = policy.table.replaceAll('"', "");
    await recordOperatorEvent(client, id, {
      action,
      resourceType: "table",
      resourceId: name,
      resourceName: name,
      details,
    });
  }
}

function describe(
  policy: RowTablePolicy,
  { partitions, children, hidesRows }: TableFacts,
): string[] {
  const kept = keptPaths(policy);
  const facts = {
    Type: policy.type,
    Key: policy.key.join(", "),
    Name: policy.name ?? "none; choose one with --name",
    Organization: policy.organization ?? `the value of ${policy.tenant}`,
    Ignored: policy.ignored.join(", ") || "none",
    Secret: secretColumns(policy).join(", ") || "none",
    ...(kept.length > 0 && { Kept: kept.join(", ") }),
    ...(partitions.length > 0 && { Partitions: partitions.length }),
    ...(children.length > 0 && { "Inherited by": children.map(({ table }) => table).join(", ") }),
    ...(hidesRows && {
      Note: "row-level security hides its rows from Trailbook's role, so TRUNCATE is recorded as one entry and past states are uncertain. BYPASSRLS on that role mends both.",
    }),
  };
  return Object.entries(facts).map(([label, value]) => `  ${`${label}:`.padEnd(14)}${value}`);
}

function attach(
  tables: string[],
  { org, orgColumn, ...flags }: AttachFlags,
  command: Command,
): Promise<void> {
  if (!org && !orgColumn)
    throw new OperatorError(
      "Give --org ID, or --org-column COLUMN for a table that several organizations share.",
    );
  if (flags.type !== undefined && (tables.length > 1 || !/^[^,*\s]{1,100}$/.test(flags.type))) {
    throw new OperatorError(
      "--type is for one table at a time, and takes a name with no space, comma or star.",
    );
  }
  return changeTables(command, async (client, organizations) => {
    const chosen =
      organizations.find(({ id }) => id === org) ??
      organizations.find(({ name }) => name.toLowerCase() === org?.toLowerCase());
    if (org && !chosen)
      throw new OperatorError(`There is no organization "${org}". Make one with "users create".`);
    const lines: string[] = [];
    for (const table of tables) {
      const { policy, facts, hasChanged } = await attachTable(client, table, {
        ...flags,
        organizationId: chosen?.id,
        tenantColumn: orgColumn,
      });
      if (hasChanged) await record(client, policy, "attached", organizations);
      lines.push(
        `${hasChanged ? "Attached" : "Already attached:"} ${policy.table}`,
        ...describe(policy, facts),
      );
    }
    return orgColumn
      ? [
          ...lines,
          'To let someone read a tenant\'s entries: "users create --org NAME --org-id VALUE".',
        ]
      : lines;
  });
}

function detach(tables: string[], _: object, command: Command): Promise<void> {
  return changeTables(command, async (client, organizations) => {
    const lines: string[] = [];
    for (const table of tables) {
      const policy = await detachTable(client, table);
      if (policy) await record(client, policy, "detached", organizations);
      lines.push(
        policy ? `Detached ${policy.table}. Its history stays.` : `${table} is not attached.`,
      );
    }
    return lines;
  });
}

export function attachCommands(program: Command): void {
  program
    .command("attach")
    .description("start auditing existing tables, with no change to their application")
    .argument("<table...>", "as schema.table")
    .addOption(
      new Option("--org <id>", "the organization that all rows belong to, by id or name").conflicts(
        "orgColumn",
      ),
    )
    .option("--org-column <column>", "the column that holds each row's organization id")
    .option("--name <column>", "the column that people know a row by (default: guessed)")
    .option("--ignore <columns>", "columns not to record, besides timestamps", list)
    .option(
      "--secret <columns>",
      "columns whose values must not be kept, besides those that look secret",
      list,
    )
    .option(
      "--keep <columns>",
      "columns or JSON paths to record whole, though they look secret or would be ignored",
      list,
    )
    .option("--type <name>", "the resource type (default: the table's name)")
    .action(attach);
  program
    .command("detach")
    .description("stop auditing tables; their history stays")
    .argument("<table...>", "as schema.table")
    .action(detach);
}
