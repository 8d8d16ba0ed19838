import type { Command } from "commander";
import { Vault } from "../audit/integrity/vault";
import { diagnoseDatabases } from "../db/store/diagnose-store";
import { prepareOptions, settingsOf, withDatabase } from "./command-context";

export function doctorCommand(program: Command): void {
  program
    .command("doctor")
    .description("check the migrations, triggers, grants, sealer and streams, changing nothing")
    .action(async (_, command: Command) => {
      const settings = settingsOf(command);
      const checks = await withDatabase(settings, (database) =>
        diagnoseDatabases(
          prepareOptions(settings, database),
          new Vault(database.vaultFolder),
          settings.TRAILBOOK_VERIFY_EVERY,
        ),
      );
      for (const { name, problems, notes = [] } of checks) {
        console.log(`${problems.length > 0 ? "FAIL" : "ok  "}  ${name}`);
        for (const line of [...problems, ...notes]) console.log(`      ${line}`);
      }
      if (checks.some(({ problems }) => problems.length > 0)) process.exitCode = 1;
    });
}
