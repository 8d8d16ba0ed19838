import { existsSync } from "node:fs";
import { createInterface } from "node:readline";
import type { Command } from "commander";
import type { Client } from "pg";
import { z } from "zod";
import { createOperator } from "../access/create-operator";
import { generatePassword } from "../access/passwords";
import { proposeConfig, readInstallation, type Proposal } from "../audit/capture/propose-config";
import { ConfigError, type Config } from "../audit/policy/config";
import { findReferences } from "../audit/policy/guess/references";
import { guessTenant } from "../audit/policy/guess/tenant-paths";
import { readCatalog, type Catalog } from "../audit/policy/read-catalog";
import { squeezed } from "../audit/policy/column-names";
import { singular } from "../audit/policy/guess/table-names";
import { withConnection } from "../db/connect";
import { rehearse } from "../db/prepare-database";
import { OperatorError } from "../operator-error";
import { applyFile, CONFIG_OPTION, explainFailure, refuseBusy, requireConfigFile } from "./apply";
import { operatorActor, setUpSettingsOf, withApplication } from "./command-context";
import { DEFAULT_CONFIG_FILE, readConfigFile, writeConfigFile } from "./config-file";
import { describeDoubts, summarizeConfig } from "./describe-config";
import { readEnvFile } from "./env-file";
import { adviseOnRoles } from "./role-advice";

interface InitOptions {
  config?: string;
  tenant?: string;
  email?: string;
  yes?: boolean;
}

const DEFAULT_EMAIL = "operator@example.com";
const PRISMA_FILES = ["prisma", "prisma.config.ts", "schema.prisma", "node_modules/@prisma/client"];

const NEXT_STEPS = `
Next, have each write name who made it:

  npm install @trailbook/prisma

  import { withAudit } from "@trailbook/prisma";

  export const db = withAudit(new PrismaClient({ adapter }), {
    actor: async () => (await auth())?.user, // { id, name, email }, or nothing
  });

Read the trail with "npx trailbook start --port 4000", and run "npx trailbook apply" after each migration.`;

/** People give the model's name as often as the table's. */
function findTenantTable(catalog: Catalog, given: string): string {
  const names = [...catalog.keys()];
  const bare = given.replaceAll('"', "").replace(/^public\./, "");
  const alike = (name: string): boolean => singular(squeezed(name)) === singular(squeezed(bare));
  const [found, another] = names.includes(bare)
    ? [bare]
    : names.filter((name) => alike(name) || alike(catalog.get(name)?.bareName ?? ""));
  if (!found || another)
    throw new OperatorError(`--tenant must name one table. The database has ${names.join(", ")}.`);
  return found;
}

async function propose(owner: Client, tenant: string | undefined): Promise<Proposal> {
  const catalog = await readCatalog(owner);
  if (catalog.size === 0)
    throw new OperatorError(
      `The database ${owner.database} has no tables. Run the application's migrations first.`,
    );
  const usesPrisma =
    [...catalog.values()].some(({ bareName }) => bareName === "_prisma_migrations") ||
    PRISMA_FILES.some((file) => existsSync(file));
  const times = [...catalog.values()]
    .flatMap(({ columns }) => columns)
    .filter(({ baseType }) => baseType === "timestamp");
  const blank: Config = {
    tenant: tenant
      ? findTenantTable(catalog, tenant)
      : guessTenant(catalog, (name) => findReferences(catalog, name)),
    auditNewTables: true,
    timestampsAreUtc: usesPrisma || times.some(({ type }) => type.startsWith("timestamp(3)")),
    tables: {},
  };
  // If the file has been lost, what is in force is written again.
  const { config: inForce } = await readInstallation(owner);
  return proposeConfig(
    owner,
    inForce && (!tenant || inForce.tenant === blank.tenant) ? inForce : blank,
  );
}

let answers: AsyncIterator<string> | undefined;

/** At a terminal, or from a pipe. */
async function ask(question: string): Promise<string> {
  process.stdout.write(question);
  answers ??= createInterface({ input: process.stdin })[Symbol.asyncIterator]();
  const answer = await answers.next();
  if (answer.done)
    throw new OperatorError(
      "\nThere was no answer, so nothing was changed. With --yes, nothing is asked.",
    );
  return answer.value.trim();
}

function checkEmail(given: string): string {
  const parsed = z.email().max(254).safeParse(given.trim().toLowerCase());
  if (!parsed.success) throw new OperatorError(`"${given}" is not an email address.`);
  return parsed.data;
}

async function init(
  { config: file = DEFAULT_CONFIG_FILE, tenant, email: givenEmail, yes }: InitOptions,
  command: Command,
): Promise<void> {
  const settings = setUpSettingsOf(command);
  if (!settings.DATABASE_URL)
    throw new OperatorError(
      "Run this in the application's folder, with DATABASE_URL in .env or in the environment.",
    );
  if (givenEmail) checkEmail(givenEmail);
  const existing = await readConfigFile(file);
  const proposal = await withConnection(settings.DATABASE_URL, (owner) =>
    rehearse(owner, () =>
      existing ? proposeConfig(owner, existing.config) : propose(owner, tenant),
    ),
  ).catch((error: unknown) => {
    if (existing) return explainFailure(existing)(error);
    throw error instanceof ConfigError ? new OperatorError(error.message) : error;
  });
  if (existing && tenant && findTenantTable(proposal.catalog, tenant) !== proposal.config.tenant)
    throw new OperatorError(
      `${file} has another tenant. Edit it, or delete it to have everything guessed anew.`,
    );
  if (existing) console.log(`${file} exists, and what it says is kept.`);
  console.log(
    [...summarizeConfig(proposal.config), ...describeDoubts(proposal.doubts), ""].join("\n"),
  );

  if (!yes && !/^(y|yes|)$/i.test(await ask(`Write ${file} and start auditing? [Y/n] `)))
    return console.log("Nothing was changed.");
  const email = checkEmail(
    givenEmail ?? (yes ? DEFAULT_EMAIL : await ask("Your email, to sign in as the operator: ")),
  );

  await writeConfigFile(file, proposal.config, existing).catch((error: Error) => {
    throw new OperatorError(`Cannot write ${file}: ${error.message}`);
  });
  await withApplication(settings, async (database) => {
    const applied = await applyFile(database, await requireConfigFile(file));
    console.log(
      `Wrote ${file} and applied it. Commit it with its schema, and edit it where a guess is wrong.`,
    );
    const password = generatePassword();
    const { isNew } = await createOperator(
      database.owner,
      { email, name: email, password },
      operatorActor,
    );
    console.log(
      isNew
        ? `Created ${email} as an operator.\nPassword: ${password}`
        : `${email} is an operator already.`,
    );
    const applicationUrl = readEnvFile(".").DATABASE_URL;
    for (const line of await withConnection(database.applicationUrl, (client) =>
      adviseOnRoles(client, applied.catalog, applicationUrl),
    ))
      console.log(line);
    console.log(NEXT_STEPS);
    refuseBusy(applied);
  });
}

export function initCommand(program: Command): void {
  program
    .command("init")
    .description(
      "read the application's database, write trailbook.json, apply it and make the operator",
    )
    .option("--tenant <table>", "the table whose rows are your customers (default: guessed)")
    .option("--email <email>", "what the operator signs in with")
    .option("--yes", "ask nothing")
    .option(...CONFIG_OPTION)
    .action(init);
}
