// An application written against release 1, with every export of `trailbook/prisma`.
// It stands for code that users have written, so mend the product and never this file.

import { PrismaPg } from "@prisma/adapter-pg";
import {
  acrossOrganizations,
  auditComment,
  withActor,
  withAudit,
  withIntent,
  type Actor,
  type Audited,
  type AuditEvent,
  type Intent,
  type Json,
  type Policies,
  type Policy,
  type RequestDetails,
} from "trailbook/prisma";
import { PrismaClient, type Prisma } from "./generated/client/client.js";

const adapter = new PrismaPg({ connectionString: process.argv[2] });
const prisma = new PrismaClient({ adapter, comments: [auditComment] });

const order: Policy<"shopId", "Order"> = { type: "orders", module: "database", tenant: "shopId" };
const policies: Policies<Prisma.TypeMap> = { Order: order };
const db: Audited<PrismaClient> = withAudit(prisma);
const confined = withAudit(prisma, policies);

const details: Record<string, Json> = { till: 4 };
const actor: Actor = {
  type: "user",
  organizationId: "north",
  id: "7",
  name: "Clerk",
  email: "clerk@north.example",
  role: "sales",
  impersonator: { id: "1", name: "Support" },
  details,
};
const request: RequestDetails = {
  id: "program",
  ip: "192.0.2.7",
  userAgent: "Till",
  sessionId: "shift-1",
  country: "NO",
  region: "Troms",
  city: "Tromsø",
};
const intent: Intent = { action: "refunded", reason: "Arrived broken", approvalStatus: "approved" };
const event: AuditEvent = {
  action: "printed",
  module: "shipping",
  resourceType: "label",
  resourceId: "200",
  resourceName: "Return label",
  workspaceId: "depot",
  details: { copies: 2 },
};

const outcome = (write: PromiseLike<unknown>) =>
  write.then(
    () => "written",
    () => "refused",
  );
const shopsOf = (orders: { shopId: string }[]) => [...new Set(orders.map((row) => row.shopId))];

const seen = await withActor({ actor, request }, async () => {
  const where = { id: 200 };
  await db.order.create({ data: { ...where, shopId: "north", label: "Vase", totalCents: 3000 } });
  await db.$transaction([db.order.update({ where, data: { totalCents: 2500 } })]);
  await db.$transaction(async (tx) => {
    await withIntent(intent, () => tx.order.update({ where, data: { status: "refunded" } }));
    await tx.$recordEvent(event);
  });
  await confined.order.delete({ where });
  const all = () => confined.order.findMany({ orderBy: { shopId: "asc" } });
  return {
    confined: shopsOf(await all()),
    across: shopsOf(await acrossOrganizations(all)),
    otherTenant: await outcome(db.order.delete({ where: { id: 103 } })),
  };
});

console.log(JSON.stringify(seen));
await prisma.$disconnect();
