import type { Command } from "commander";
import { Vault } from "../audit/integrity/vault";
import { moveToStore } from "../db/store/move-to-store";
import { OperatorError } from "../operator-error";
import { prepareOptions, settingsOf, withApplication, withDatabase } from "./command-context";
import { progress } from "./progress";

async function move(_: object, command: Command): Promise<void> {
  const settings = settingsOf(command);
  await withDatabase(settings, async (database) => {
    const { application, ...options } = prepareOptions(settings, database);
    if (!application)
      throw new OperatorError("Set TRAILBOOK_STORE_URL to the database that is to hold the trail.");
    await moveToStore({
      ...options,
      application,
      vault: new Vault(database.vaultFolder),
      onProgress: progress("Entries copied"),
    });
    await withApplication(settings, ({ sealer }) => sealer.drain());
  });
  console.log(
    "The trail is in the store. Restart every Trailbook server with TRAILBOOK_STORE_URL.",
  );
}

export function storeCommand(program: Command): void {
  program
    .command("store")
    .description("the database that holds the trail apart from the application's")
    .command("move")
    .description("move an existing trail to TRAILBOOK_STORE_URL; it can be stopped and run again")
    .action(move);
}
