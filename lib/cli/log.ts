import type { Command } from "commander";
import type { ClientBase } from "pg";
import { inPoolTransaction } from "../audit/shared/in-transaction";
import { readLog } from "../audit/integrity/log-head";
import { LogFault } from "../audit/integrity/trusted-tree";
import { runtime } from "../db/runtime";
import { OperatorError } from "../operator-error";
import { chooseOrganizations } from "./choose-organizations";
import { settingsOf, withApplication, type Application } from "./command-context";
import { recordOperatorEvent } from "./operator-event";

function record(
  client: ClientBase,
  organizationId: string,
  action: string,
  details: object,
): Promise<void> {
  return recordOperatorEvent(client, organizationId, {
    action,
    details,
    resourceType: "audit_log",
    resourceId: organizationId,
    resourceName: "Audit log",
  });
}

async function rotateKey({ owner, sealer }: Application): Promise<void> {
  const { vault } = runtime();
  await vault.rotateKey();
  const signer = await vault.signer();
  for (const { id, label } of await chooseOrganizations(undefined)) {
    const key = signer.verifierKey(signer.origin(id, (await readLog(owner, id)).epoch));
    await inPoolTransaction(owner, (client) =>
      record(client, id, "key_rotated", { verifier_key: key }),
    );
    console.log(`${label}: ${key}`);
  }
  await sealer.drain();
}

async function acceptRestore(org: string | undefined, { sealer }: Application): Promise<void> {
  for (const { id, label } of await chooseOrganizations(org)) {
    const wasBehind = await sealer
      .acceptRestore(id, (client, abandoned) =>
        record(client, id, "restored", { abandoned_checkpoint: abandoned }),
      )
      .catch((error: unknown) => {
        throw error instanceof LogFault
          ? new OperatorError(`${label}: ${error.message} That is not what a restore does.`)
          : error;
      });
    console.log(
      `${label}: ${wasBehind ? "goes on under a new origin; fetch its verifier key again" : "is not behind"}`,
    );
  }
  await sealer.drain();
}

export function logCommand(program: Command): void {
  const log = program.command("log").description("look after the signed log");
  log
    .command("rotate-key")
    .description("replace the signing key, and print each organization's new verifier key")
    .action((_, command: Command) => withApplication(settingsOf(command), rotateKey));
  log
    .command("accept-restore")
    .description("go on sealing after you restored a backup; the loss is recorded in the trail")
    .option("--org <id>", "one organization, by id or name (default: all)")
    .action(({ org }: { org?: string }, command: Command) =>
      withApplication(settingsOf(command), (application) => acceptRestore(org, application)),
    );
}
