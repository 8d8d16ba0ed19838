import { randomUUID } from "node:crypto";
import type { Command } from "commander";
import { createApiKey } from "../access/api-keys";
import { acrossOrganizations, withActor } from "../../packages/prisma/src/context";
import { db } from "../db/runtime";
import { OperatorError } from "../operator-error";
import { operatorActor, settingsOf, withApplication } from "./command-context";

async function createKey({ user: given, name }: { user: string; name: string }): Promise<string> {
  const email = given.trim().toLowerCase();
  const user = await acrossOrganizations(() => db.user.findUnique({ where: { email } }));
  if (!user)
    throw new OperatorError(`No user has the email ${email}. Make one with "users create".`);
  if (user.disabled) throw new OperatorError(`${email} is disabled, so their key would not work.`);
  const context = { actor: operatorActor(user.organizationId), request: { id: randomUUID() } };
  return withActor(context, () => createApiKey(user, name));
}

export function keysCommand(program: Command): void {
  program
    .command("keys")
    .description("manage API keys")
    .command("create")
    .description("print a new API key that has a user's permissions; it is shown only once")
    .requiredOption("--user <email>", "whose key it is")
    .option("--name <name>", "what it is for", "Command line key")
    .action(async (options: { user: string; name: string }, command: Command) => {
      console.log(await withApplication(settingsOf(command), () => createKey(options)));
    });
}
