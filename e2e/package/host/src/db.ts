import { PrismaPg } from "@prisma/adapter-pg";
import { withActor, withAudit, withIntent, type Actor } from "@trailbook/prisma";
import { PrismaClient } from "./generated/client.js";

const adapter = new PrismaPg({ connectionString: process.env.DATABASE_URL });
export const db = withAudit(new PrismaClient({ adapter }), { tenantField: "shopId" });

export const refund = (id: number, actor: Actor, request: { id: string }) =>
  withActor({ actor, request }, () =>
    withIntent({ action: "refunded", reason: "Arrived broken" }, () =>
      db.order.update({ where: { id }, data: { status: "refunded" } }),
    ),
  );
