import { text } from "node:stream/consumers";
import type { Command } from "commander";
import { z } from "zod";
import { createAdmin } from "../access/create-admin";
import { generatePassword, passwordSchema } from "../access/passwords";
import { OperatorError } from "../operator-error";
import { operatorActor, setUpSettingsOf, withApplication } from "./command-context";

const name = z.string().trim().min(1, "It is empty.").max(200, "Use at most 200 characters.");

const optionsSchema = z.object({
  email: z.string().trim().toLowerCase().pipe(z.email("It is not an email address.").max(254)),
  org: name,
  orgId: z
    .string()
    .regex(/^\S{1,200}$/, "Use up to 200 characters, without spaces.")
    .refine((id) => id !== "all", "That word is reserved.")
    .optional(),
  name: name.optional(),
  password: passwordSchema,
});

async function createUser(given: { passwordStdin?: boolean }, command: Command): Promise<void> {
  const password = given.passwordStdin
    ? (await text(process.stdin)).replace(/\r?\n$/, "")
    : generatePassword();
  const parsed = optionsSchema.safeParse({ ...given, password });
  if (!parsed.success) {
    const [issue] = parsed.error.issues;
    const field = String(issue?.path[0]);
    const label = field === "password" ? "The password" : `--${field.replace("Id", "-id")}`;
    throw new OperatorError(`${label} is not valid. ${issue?.message}`);
  }
  const { email, org, orgId, name = email } = parsed.data;
  const organizationId = await withApplication(setUpSettingsOf(command), () =>
    createAdmin({ email, name, password, organization: org, organizationId: orgId }, operatorActor),
  );
  console.log(`Created ${email} as an admin of ${org}.`);
  console.log(`Organization id: ${organizationId}`);
  if (!given.passwordStdin) console.log(`Password: ${password}`);
}

export function usersCommand(program: Command): void {
  program
    .command("users")
    .description("manage users")
    .command("create")
    .description("make an admin, and the organization if it is new")
    .requiredOption("--email <email>", "what they sign in with")
    .requiredOption("--org <name>", "their organization, by name or id")
    .option("--org-id <id>", "for a new organization: the id that it has in your tenant column")
    .option("--name <name>", "their name (default: the email)")
    .option("--password-stdin", "read the password from standard input instead of generating one")
    .action(createUser);
}
