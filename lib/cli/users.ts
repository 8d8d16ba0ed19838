import { text } from "node:stream/consumers";
import type { Command } from "commander";
import { z } from "zod";
import { createAdmin } from "../access/create-admin";
import { createOperator } from "../access/create-operator";
import { generatePassword, passwordSchema } from "../access/passwords";
import { OperatorError } from "../operator-error";
import { operatorActor, setUpSettingsOf, withApplication } from "./command-context";
import { signInLinkCommand, unlinkCommand } from "./users-sign-in";

const name = z.string().trim().min(1, "It is empty.").max(200, "Use at most 200 characters.");

const optionsSchema = z.object({
  email: z.string().trim().toLowerCase().pipe(z.email("It is not an email address.").max(254)),
  org: name.optional(),
  operator: z.boolean().optional(),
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
  const { email, org, orgId, operator, name = email } = parsed.data;
  if (operator && (org ?? orgId) !== undefined)
    throw new OperatorError(
      "Operators have an organization of their own. Leave out --org and --org-id.",
    );
  if (!operator && org === undefined)
    throw new OperatorError("Name their organization with --org, or pass --operator.");

  const user = { email, name, password };
  const settings = setUpSettingsOf(command);
  const organizationId = await withApplication(settings, async ({ owner }) => {
    if (org !== undefined)
      return createAdmin({ ...user, organization: org, organizationId: orgId }, operatorActor);
    const made = await createOperator(owner, user, operatorActor);
    if (!made.isNew) throw new OperatorError(`An operator with the email ${email} exists already.`);
    return made.organizationId;
  });
  console.log(`Created ${email} as ${operator ? "an operator" : `an admin of ${org}`}.`);
  console.log(`Organization id: ${organizationId}`);
  if (!given.passwordStdin) console.log(`Password: ${password}`);
  if (settings.TRAILBOOK_PASSWORD_SIGN_IN === "off")
    console.log('Password sign-in is off, so they need single sign-on or "users sign-in-link".');
}

export function usersCommand(program: Command): void {
  const users = program.command("users").description("manage users");
  users
    .command("create")
    .description("make an operator, or an admin and the organization if it is new")
    .requiredOption("--email <email>", "what they sign in with")
    .option("--operator", "make an operator, who reads every tenant")
    .option("--org <name>", "an admin's organization, by name or id")
    .option("--org-id <id>", "for a new organization: the id that it has in your tenant column")
    .option("--name <name>", "their name (default: the email)")
    .option("--password-stdin", "read the password from standard input instead of generating one")
    .action(createUser);
  signInLinkCommand(users);
  unlinkCommand(users);
}
