import type { Command } from "commander";
import { rebuildIndex } from "../audit/read/search-index/indexer";
import { chooseOrganizations } from "./choose-organizations";
import { settingsOf, withApplication } from "./command-context";
import { progress } from "./progress";

export function reindexCommand(program: Command): void {
  program
    .command("reindex")
    .description(
      "make the search index anew from the entries; searching works meanwhile, but slowly",
    )
    .option("--org <id>", "one organization, by id or name (default: all)")
    .action(({ org }: { org?: string }, command: Command) =>
      withApplication(settingsOf(command), async ({ owner, sealer }) => {
        await sealer.drain();
        const ids = (await chooseOrganizations(org)).map(({ id }) => id);
        const left = await rebuildIndex(owner, ids, progress("Entries indexed"));
        console.log(
          left
            ? "The old index is gone. A running server is making the rest of the new one."
            : "The search index is new.",
        );
      }),
    );
}
