import { Option, type Command } from "commander";
import type { Pool } from "pg";
import { acrossOrganizations, withActor, withIntent } from "../../packages/prisma/src/context";
import { countOf } from "../audit/describe/words";
import { SOURCES, type Source } from "../audit/read/filter/source";
import { erase } from "../audit/retention/erase";
import { isUniqueId, type Person } from "../audit/retention/person";
import { db, runtime } from "../db/runtime";
import { OperatorError } from "../operator-error";
import { chooseOrganizations } from "./choose-organizations";
import { operatorActor, settingsOf, withApplication, type Application } from "./command-context";
import { progress } from "./progress";

interface EraseOptions {
  actor?: string;
  record?: string;
  source?: Source;
  org?: string;
  reason?: string;
  dryRun?: boolean;
}

async function userIdOf(owner: Pool, email: string, organizationIds: string[]): Promise<string> {
  // It reads every entry, so it needs a connection with no time limit.
  const { rows } = await owner.query<{ id: string }>(
    `select distinct user_id as id from trailbook_audit.entries
     where organization_id = any($2) and lower(user_email) = lower($1) and user_id is not null`,
    [email, organizationIds],
  );
  const users = await acrossOrganizations(() =>
    db.user.findMany({
      where: { email: email.toLowerCase(), organizationId: { in: organizationIds } },
    }),
  );
  const [id, ...others] = new Set([...rows, ...users].map((user) => user.id));
  if (!id)
    throw new OperatorError(`Nobody in the trail has the email ${email}. Give their id instead.`);
  if (others.length > 0)
    throw new OperatorError(
      `Several users have had that email: ${[id, ...others].join(", ")}. Give one id at a time.`,
    );
  return id;
}

async function subjectOf(
  owner: Pool,
  { actor, record, source }: EraseOptions,
  organizationIds: string[],
): Promise<Person> {
  if (actor?.includes("@") && !record)
    return { id: await userIdOf(owner, actor, organizationIds), source };
  const [, type, id = actor] = /^([^:]+):(.+)$/s.exec(record ?? "") ?? [];
  if (!id || (actor && record))
    throw new OperatorError("Give either --actor EMAIL_OR_ID or --record TYPE:ID.");
  if (organizationIds.length > 1 && !isUniqueId(id))
    throw new OperatorError("That id may be in use in several organizations. Add --org.");
  return { type, id, source };
}

async function eraseEverywhere(
  options: EraseOptions,
  { owner, sealer }: Application,
): Promise<void> {
  const { reason, dryRun = false } = options;
  const organizations = await chooseOrganizations(options.org);
  const subject = await subjectOf(
    owner,
    options,
    organizations.map(({ id }) => id),
  );
  await sealer.drain();
  const faulty = organizations.find(({ id }) => sealer.faults.has(id));
  if (faulty)
    throw new OperatorError(
      `The log of ${faulty.label} cannot be sealed, so its newest entries would be missed. Run doctor.`,
    );

  let found = 0;
  for (const { id, label } of organizations) {
    const { erased, held, altered } = await withActor({ actor: operatorActor(id) }, () =>
      withIntent({ reason }, () =>
        erase(owner, runtime().vault, {
          subject,
          dryRun,
          onProgress: progress(`${label}, entries read`),
        }),
      ),
    );
    found += erased + held + altered;
    if (erased > 0)
      console.log(
        `${label}: ${dryRun ? "would erase" : "erased"} personal data in ${countOf(erased, "entry", "entries")}`,
      );
    if (held > 0)
      console.log(
        `${label}: a legal hold keeps ${countOf(held, "entry", "entries")} from being erased`,
      );
    if (altered > 0)
      console.log(
        `${label}: left ${countOf(altered, "altered entry", "altered entries")} as evidence; run verify`,
      );
    if (held + altered > 0) process.exitCode = 1;
  }
  await sealer.drain();
  if (found === 0)
    throw new OperatorError(
      `The trail holds no personal data of ${options.actor ?? options.record}.`,
    );
}

export function eraseCommand(program: Command): void {
  program
    .command("erase")
    .description("remove one person's data from the trail, for good; delete their record first")
    .option(
      "--actor <email-or-id>",
      "a user: what identifies them as an actor, and their own record",
    )
    .option("--record <type:id>", "a record, such as Customer:42: its name and values")
    .addOption(
      new Option("--source <source>", "whose record it is, if both have that type and id").choices(
        SOURCES,
      ),
    )
    .option("--org <id>", "one organization, by id or name (default: all)")
    .option("--reason <text>", "kept in the erasure's entry, so leave their name out of it")
    .option("--dry-run", "only say what would be erased")
    .action((options: EraseOptions, command: Command) =>
      withApplication(settingsOf(command), (application) => eraseEverywhere(options, application)),
    );
}
