import { InvalidArgumentError, Option, type Command } from "commander";
import { z } from "zod";
import { withActor, withIntent } from "../../packages/prisma/src/context";
import { countOf } from "../audit/describe/words";
import { SOURCES } from "../audit/read/filter/source";
import { choiceText, covers, erase, type Choice, type Match } from "../audit/retention/erase";
import { PLACES } from "../audit/retention/erasure/places";
import { runtime } from "../db/runtime";
import { OperatorError } from "../operator-error";
import { chooseOrganizations } from "./choose-organizations";
import { operatorActor, settingsOf, withApplication, type Application } from "./command-context";
import { EVERY_LOG, findSubject, type SubjectOptions } from "./erase-subject";
import { progress } from "./progress";

const MAX_CHOICES = 1000;

interface EraseOptions extends SubjectOptions {
  reason?: string;
  dryRun?: boolean;
  add?: Choice[];
  spare?: Choice[];
}

const FATES: Record<Match["fate"], string> = {
  erased: "erase",
  doubtful: "leave",
  spared: "spare",
  held: "held",
  altered: "altered",
};

function parseChoice(text: string, earlier: Choice[] = []): Choice[] {
  const [, entryId = "", place] = /^([^:]*)(?::(.*))?$/s.exec(text) ?? [];
  if (!z.guid().safeParse(entryId).success)
    throw new InvalidArgumentError("Give an entry's id, as the dry run lists it.");
  if (place !== undefined && !PLACES.includes(place) && !place.startsWith("changes."))
    throw new InvalidArgumentError(`A place is ${PLACES.join(", ")} or changes.FIELD.`);
  if (earlier.length >= MAX_CHOICES)
    throw new InvalidArgumentError(`Give at most ${MAX_CHOICES} entries.`);
  return [...earlier, { entryId: entryId.toLowerCase(), place }];
}

/** One line for each fate and cause in an entry. */
function printMatches(matches: Match[]): void {
  const lines = new Map<string, { match: Match; places: Set<string> }>();
  for (const match of matches) {
    const key = [match.fate, match.why, match.doubt].join();
    const line = lines.get(key) ?? { match, places: new Set() };
    lines.set(key, line);
    line.places.add(match.place);
  }
  for (const { match, places } of lines.values()) {
    const { entry, fate, why, doubt } = match;
    const line = `${FATES[fate].padEnd(7)} ${entry.id} ${entry.created_at} ${entry.event} (${[...places].join(", ")}): ${why}${doubt ? `, but ${doubt}` : ""}`;
    // Users wrote some of this, and must not be able to add a line or move the cursor.
    console.log(`  ${line.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, "\ufffd")}`);
  }
}

const entries = (count: number): string => countOf(count, "entry", "entries");

async function eraseEverywhere(
  options: EraseOptions,
  { owner, sealer }: Application,
): Promise<void> {
  const { org, reason, dryRun = false, add = [], spare = [] } = options;
  const chosen = await chooseOrganizations(org === EVERY_LOG ? undefined : org);
  await sealer.drain();
  const faulty = chosen.find(({ id }) => sealer.faults.has(id));
  if (faulty)
    throw new OperatorError(
      `The log of ${faulty.label} cannot be sealed, so its newest entries would be missed. Run doctor.`,
    );
  const ids = chosen.map(({ id }) => id);
  const { profile, logs } = await findSubject(owner, options, ids);
  // Their record goes last, so that a run that is stopped can learn their names from it again.
  const isLast = ({ id }: { id: string }): number => Number(profile.recordLogs.has(id));
  const wanted = new Set(logs);
  const organizations = chosen.filter(({ id }) => wanted.has(id));
  organizations.sort((a, b) => isLast(a) - isLast(b));

  const eraseIn = (
    { id, label }: (typeof chosen)[number],
    run: { dryRun: boolean; onMatches(matches: Match[]): void },
  ): ReturnType<typeof erase> =>
    withActor({ actor: operatorActor(id) }, () =>
      withIntent({ reason }, () =>
        erase(owner, runtime().vault, {
          ...run,
          subject: profile,
          add,
          spare,
          onProgress: progress(`${label}, entries read`),
        }),
      ),
    );

  // A mistyped --spare must stop the erasure before it takes what was meant.
  let unused = [...add, ...spare];
  for (const organization of unused.length > 0 ? organizations : []) {
    await eraseIn(organization, {
      dryRun: true,
      onMatches(matches) {
        unused = unused.filter(
          (choice) => !matches.some(({ entry, place }) => covers(choice, entry.id, place)),
        );
      },
    });
  }
  if (unused.length > 0)
    throw new OperatorError(
      `Nothing was erased: there is nothing to add or spare in ${unused.map(choiceText).join(", ")}. Check the id. To add a value that does not match, name its place, as in ID:reason.`,
    );

  let listed = 0;
  for (const organization of organizations) {
    const left = { doubtful: 0, spared: 0 };
    const { erased, held, altered } = await eraseIn(organization, {
      dryRun,
      onMatches(matches) {
        listed++;
        for (const fate of ["doubtful", "spared"] as const)
          if (matches.some((match) => match.fate === fate)) left[fate]++;
        printMatches(matches.filter(({ fate }) => dryRun || fate !== "erased"));
      },
    });
    const say = (count: number, text: string): void => {
      if (count > 0) console.log(`${organization.label}: ${text}`);
    };
    say(erased, `${dryRun ? "would erase" : "erased"} personal data in ${entries(erased)}`);
    say(
      left.doubtful,
      `${dryRun ? "would leave" : "left"} doubtful matches in ${entries(left.doubtful)}; take one with --add ID:PLACE`,
    );
    say(left.spared, `${dryRun ? "would spare" : "spared"} ${entries(left.spared)}`);
    say(held, `a legal hold keeps ${entries(held)} from being erased`);
    say(
      altered,
      `left ${countOf(altered, "altered entry", "altered entries")} as evidence; run verify`,
    );
    if (held + altered > 0) process.exitCode = 1;
  }
  await sealer.drain();
  if (listed === 0)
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
    .option(
      "--add <entries...>",
      "also erase an entry's doubtful matches, or with ID:PLACE one place in it",
      parseChoice,
    )
    .option("--spare <entries...>", "leave an entry, or with ID:PLACE one place in it", parseChoice)
    .option("--reason <text>", "kept in the erasure's entry, so leave their name out of it")
    .option("--scan", "read every entry, instead of trusting the search index; slow")
    .option("--dry-run", "only list each entry that would be changed or left, and why")
    .action((options: EraseOptions, command: Command) =>
      withApplication(settingsOf(command), (application) => eraseEverywhere(options, application)),
    );
}
