import type { Command } from "commander";
import { upgradeTrail } from "../db/upgrade/upgrade-trail";
import { settingsOf, withApplication } from "./command-context";

export function upgradeCommand(program: Command): void {
  program
    .command("upgrade")
    .description("give an older trail today's indexes, while writes go on; a server does so too")
    .action((_, command: Command) =>
      withApplication(settingsOf(command), async ({ ownerUrl }) => {
        let printed = "";
        await upgradeTrail(ownerUrl, {
          onProgress({ step, stepsLeft, progress }) {
            const line = `${stepsLeft} to go, ${step}: ${progress}…`;
            if (line !== printed) console.error(line);
            printed = line;
          },
        });
        console.log("The trail is up to date.");
      }),
    );
}
