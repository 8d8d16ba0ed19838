// The commands that let someone back in.

import { randomUUID } from "node:crypto";
import type { Command } from "commander";
import { acrossOrganizations, withActor } from "../../packages/prisma/src/context";
import { createSignInLink, LINK_MINUTES } from "../access/sign-in-links";
import { unlinkUser } from "../access/single-sign-on/unlink";
import type { User } from "../db/generated/client";
import { db, inTransaction, runtime } from "../db/runtime";
import { OperatorError } from "../operator-error";
import { operatorActor, settingsOf, withApplication } from "./command-context";

async function findUser(given: string): Promise<User> {
  const email = given.trim().toLowerCase();
  const user = await acrossOrganizations(() => db.user.findUnique({ where: { email } }));
  if (!user)
    throw new OperatorError(`No user has the email ${email}. Make one with "users create".`);
  return user;
}

function inOrganizationOf<Result>(user: User, work: () => Result): Result {
  const actor = operatorActor(user.organizationId);
  return withActor({ actor, request: { id: randomUUID() } }, work);
}

async function makeLink(email: string): Promise<string> {
  const user = await findUser(email);
  if (user.disabled)
    throw new OperatorError(`${user.email} is disabled, so their link would not work.`);
  const token = await inOrganizationOf(user, () => createSignInLink(user));
  return `${runtime().options.publicUrl}/login/${token}`;
}

interface UnlinkOptions {
  email?: string;
  issuer?: string;
}

async function unlink({ email, issuer }: UnlinkOptions): Promise<number> {
  const users = email
    ? [await findUser(email)]
    : await acrossOrganizations(() => db.user.findMany({ where: { ssoIssuer: issuer } }));
  const linked = users.filter(({ ssoSubject }) => ssoSubject !== null);
  if (linked.length === 0) {
    throw new OperatorError(
      email ? `${email} is not linked to single sign-on.` : `No user is linked to ${issuer}.`,
    );
  }
  for (const user of linked)
    await inOrganizationOf(user, () => inTransaction((tx) => unlinkUser(tx, user.id)));
  return linked.length;
}

export function signInLinkCommand(users: Command): void {
  users
    .command("sign-in-link")
    .description(`print a link that signs a user in once, within ${LINK_MINUTES} minutes`)
    .requiredOption("--email <email>", "whom it signs in")
    .action(async ({ email }: { email: string }, command: Command) => {
      console.log(await withApplication(settingsOf(command), () => makeLink(email)));
    });
}

export function unlinkCommand(users: Command): void {
  users
    .command("unlink")
    .description("sign users out, and let single sign-on find them by email again")
    .option("--email <email>", "one user")
    .option("--issuer <url>", "all who are linked to this provider")
    .action(async (options: UnlinkOptions, command: Command) => {
      if (!options.email === !options.issuer)
        throw new OperatorError("Give either --email or --issuer.");
      const count = await withApplication(settingsOf(command), () => unlink(options));
      console.log(`Unlinked ${count} ${count === 1 ? "user" : "users"}.`);
    });
}
