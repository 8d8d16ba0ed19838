import type { Command } from "commander";
import { openDatabase } from "../db/open-database";
import { setUpSettingsOf } from "./command-context";

export function dbUrlCommand(program: Command): void {
  program
    .command("db-url")
    .description("print the owner's connection URL, for psql")
    .action(async (_, command: Command) => {
      const database = await openDatabase(setUpSettingsOf(command));
      console.log(database.applicationUrl);
      if (await database.close())
        console.error("The database accepts it while Trailbook is running.");
    });
}
