import { randomUUID } from "node:crypto";
import { acrossOrganizations, withActor, type Actor } from "../../packages/prisma/src/context";
import type { Db, Transaction } from "../db/client";
import { db, runtime } from "../db/runtime";
import { hashPassword } from "./passwords";
import { ADMIN_ROLE, permissionsWith } from "./permissions";
import { Refusal } from "./refusal";

interface NewAdmin {
  email: string;
  name: string;
  password: string;
  /** A name, or the id of one that exists. */
  organization: string;
  /** The id to give a new organization. */
  organizationId?: string;
}

interface Writing {
  client?: Db;
  /** Runs in the transaction that makes the user. */
  afterwards?(tx: Transaction, userId: string): Promise<void>;
}

/** Makes an admin, and their organization if it is new. Returns the organization's id. */
export async function createAdmin(
  { email: givenEmail, name, password, organization, organizationId: wantedId }: NewAdmin,
  actorIn: (organizationId: string) => Actor,
  { client = db, afterwards }: Writing = {},
): Promise<string> {
  // Signing in looks the email up in this form.
  const email = givenEmail.trim().toLowerCase();
  const [taken, organizations] = await acrossOrganizations(() =>
    Promise.all([db.user.count({ where: { email } }), db.organization.findMany()]),
  );
  if (taken) throw new Refusal(`A user with the email ${email} exists already.`);
  const existing = organizations.find(
    (candidate) =>
      candidate.id === organization || candidate.name.toLowerCase() === organization.toLowerCase(),
  );
  const other = organizations.find(({ id }) => id === wantedId);
  if (wantedId && other !== existing)
    throw new Refusal(`That id and that name are not of the same organization.`);
  const organizationId = existing?.id ?? wantedId ?? randomUUID();
  const passwordHash = await hashPassword(password);

  await withActor({ actor: actorIn(organizationId), request: { id: randomUUID() } }, () =>
    client.$transaction(async (tx) => {
      if (!existing)
        await tx.organization.create({ data: { id: organizationId, name: organization } });
      const where = { organizationId_name: { organizationId, name: ADMIN_ROLE } };
      const held = (await tx.role.findUnique({ where }))?.permissions ?? [];
      const permissions = [...new Set([...held, ...permissionsWith(runtime().options.extensions)])];
      const role = await tx.role.upsert({
        where,
        create: {
          organizationId,
          name: ADMIN_ROLE,
          description: "Can do everything.",
          permissions,
        },
        update: { permissions },
      });
      const user = await tx.user.create({
        data: { organizationId, email, name, passwordHash, roles: { create: { roleId: role.id } } },
      });
      await afterwards?.(tx as Transaction, user.id);
    }),
  );
  return organizationId;
}
