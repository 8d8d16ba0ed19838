import type { Pool } from "pg";
import { acrossOrganizations, type Actor } from "../../packages/prisma/src/context";
import { inPoolTransaction } from "../audit/shared/in-transaction";
import { createDb } from "../db/client";
import { ensureOperatorOrganization } from "../db/operator-organization";
import { db, runtime } from "../db/runtime";
import { createAdmin } from "./create-admin";
import { isOperator } from "./viewer";

interface NewOperator {
  email: string;
  name: string;
  password: string;
}

/**
 * Makes an operator, and their organization if there is none. It needs the owner's connections, which
 * no page has. An operator who exists already is left as they are, password included, and `isNew` is
 * false. Any other user with the email is refused, as someone else may know their password.
 */
export async function createOperator(
  owner: Pool,
  operator: NewOperator,
  actorIn: (organizationId: string) => Actor,
): Promise<{ organizationId: string; isNew: boolean }> {
  const email = operator.email.trim().toLowerCase();
  const existing = await acrossOrganizations(() => db.user.findUnique({ where: { email } }));
  if (existing && (await isOperator(db, existing.id)))
    return { organizationId: existing.organizationId, isNew: false };

  const organizationId = await inPoolTransaction(owner, ensureOperatorOrganization);
  await createAdmin({ ...operator, organization: organizationId }, actorIn, {
    client: createDb(owner, runtime().options.extensions),
    async afterwards(tx, userId) {
      await tx.$executeRaw`insert into trailbook_audit.operators values (${userId}::uuid)`;
      await tx.$recordEvent({
        action: "made_operator",
        module: "security.access",
        resourceType: "user",
        resourceId: userId,
        resourceName: operator.name,
      });
    },
  });
  return { organizationId, isNew: true };
}
