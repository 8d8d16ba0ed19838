import { withIntent } from "../../packages/prisma/src/context";
import type { Prisma } from "../db/generated/client";
import { db, runtime } from "../db/runtime";
import { inEachOrganization } from "./housekeeping";
import { ADMIN_ROLE, permissionsWith } from "./permissions";

function changeRoles(
  where: Prisma.RoleWhereInput,
  reason: string,
  change: (held: string[]) => string[],
): Promise<void> {
  return inEachOrganization(
    () => db.role.findMany({ where }),
    async () => {
      for (const { id, permissions: held } of await db.role.findMany({ where })) {
        await withIntent({ reason }, () =>
          db.role.updateMany({
            where: { id, permissions: { equals: held } },
            data: { permissions: change(held) },
          }),
        );
      }
    },
  );
}

/** Nobody can grant what they don't hold, so a new permission has to reach the admins by itself. */
export function completeAdminRoles(): Promise<void> {
  const every = permissionsWith(runtime().options.extensions);
  return changeRoles(
    { name: ADMIN_ROLE, NOT: { permissions: { hasEvery: every } } },
    "The admin role holds every permission.",
    (held) => [...new Set([...every, ...held])],
  );
}

/** Takes permissions whose subjects this database does not have out of every role. */
export function retirePermissions(retired: string[]): Promise<void> {
  return changeRoles(
    { permissions: { hasSome: retired } },
    "These permissions were for tables that this database does not have.",
    (held) => held.filter((permission) => !retired.includes(permission)),
  );
}
