import type { Command } from "commander";
import { withActor } from "../../packages/prisma/src/context";
import { countOf } from "../audit/describe/words";
import { cleanUp } from "../audit/retention/clean-up";
import { runtime } from "../db/runtime";
import { chooseOrganizations } from "./choose-organizations";
import { operatorActor, settingsOf, withApplication } from "./command-context";
import { progress } from "./progress";

export function cleanupCommand(program: Command): void {
  program
    .command("cleanup")
    .description("purge the entries that are past their organization's retention period")
    .option("--dry-run", "only say what would be purged")
    .option("--org <id>", "one organization, by id or name (default: all)")
    .action(({ dryRun = false, org }: { dryRun?: boolean; org?: string }, command: Command) =>
      withApplication(settingsOf(command), async ({ sealer }) => {
        const { cleanupPool, vault } = runtime();
        // Only sealed entries can be purged, and a receipt should not wait for the next start.
        await sealer.drain();
        for (const { id, label } of await chooseOrganizations(org)) {
          const { deleted, retained_from } = await withActor({ actor: operatorActor(id) }, () =>
            cleanUp(cleanupPool, vault, { dryRun, onProgress: progress(label) }),
          );
          const purged = `${dryRun ? "would delete" : "deleted"} ${countOf(deleted, "entry", "entries")} from before ${retained_from}`;
          console.log(`${label}: ${retained_from ? purged : "keeps its entries forever"}`);
        }
        await sealer.drain();
      }),
    );
}
