import {
  acrossOrganizations,
  withActor,
  withIntent,
  type Actor,
} from "../../packages/prisma/src/context";
import { db } from "../db/runtime";

export function scheduler(organizationId: string): Actor {
  return { type: "system", organizationId, name: "Scheduler" };
}

/** Runs `work` as the scheduler in each organization that one of `rows` belongs to. */
export async function inEachOrganization(
  rows: () => PromiseLike<{ organizationId: string }[]>,
  work: () => PromiseLike<unknown>,
): Promise<void> {
  const organizationIds = new Set(
    (await acrossOrganizations(rows)).map((row) => row.organizationId),
  );
  for (const id of organizationIds) await withActor({ actor: scheduler(id) }, work);
}

// Both check the time when they are used; this only brings their status and the trail up to date.
export async function expireInvitesAndKeys(): Promise<void> {
  const [expiresAt, data] = [{ lte: new Date() }, { status: "expired" }];
  const invites = { where: { status: "pending", expiresAt } };
  const keys = { where: { status: "active", expiresAt } };
  await inEachOrganization(
    async () => [...(await db.invite.findMany(invites)), ...(await db.apiKey.findMany(keys))],
    () =>
      withIntent({ action: "expired" }, () =>
        db.$transaction([
          db.invite.updateMany({ ...invites, data }),
          db.apiKey.updateMany({ ...keys, data }),
        ]),
      ),
  );
}
