import { acrossOrganizations, withActor, withAudit, withIntent } from "@trailbook/prisma";
import type { Actor } from "@trailbook/prisma";
import { db, refund } from "./db.js";

function clerk(name: string, organizationId = "1"): Actor {
  return { type: "user", organizationId, id: name.toLowerCase(), name };
}

function as<Result>(actor: Actor, requestId: string, work: () => Result): Result {
  return withActor({ actor, request: { id: requestId } }, work);
}

/** Why `work` failed, or "allowed". */
async function outcome(work: () => unknown): Promise<string> {
  try {
    await work();
    return "allowed";
  } catch (error) {
    return String(error);
  }
}

export async function actors() {
  const { id } = await as(clerk("Ada"), "single", () =>
    db.order.create({ data: { shopId: 1, name: "Teapot", totalCents: 2400 } }),
  );
  await as(clerk("Ben"), "batch", () =>
    db.$transaction([db.order.update({ where: { id }, data: { totalCents: 2000 } })]),
  );
  await as(clerk("Cy"), "interactive", () =>
    db.$transaction((tx) =>
      withIntent({ action: "shipped", reason: "In stock" }, () =>
        tx.order.update({ where: { id }, data: { status: "shipped" } }),
      ),
    ),
  );
  return (await refund(id, clerk("Dee"), { id: "readme" })).id;
}

export function everyRoute() {
  return as(clerk("Eve"), "routes", async () => {
    const { id } = await db.customer.create({
      data: { name: "Fay", orders: { create: { shopId: 1, name: "Nested" } } },
    });
    await db.order.createMany({ data: ["Bulk 1", "Bulk 2"].map((name) => ({ shopId: 1, name })) });
    await db.$executeRaw`update orders set status = 'held' where name = 'Bulk 1'`;
    await db.customer.delete({ where: { id } });
    return outcome(() =>
      db.$transaction(async (tx) => {
        await tx.order.create({ data: { shopId: 1, name: "Rolled back" } });
        throw new Error("Changed my mind.");
      }),
    );
  });
}

export async function noActor() {
  const order = { shopId: 1, name: "Anonymous" };
  return [
    await outcome(() => db.order.create({ data: order })),
    await outcome(() => db.customer.create({ data: { name: "Gus", orders: { create: order } } })),
    await outcome(() => db.$executeRaw`insert into orders (shop_id, name) values (1, 'Anonymous')`),
    await outcome(() => db.order.findMany()),
  ];
}

export async function otherTenant() {
  const { id } = await as(clerk("Hal", "2"), "other", () =>
    db.order.create({ data: { shopId: 2, name: "Kettle" } }),
  );
  const data = { status: "stolen" };
  return as(clerk("Ivy"), "prying", async () => ({
    shopsSeen: [...new Set((await db.order.findMany()).map(({ shopId }) => shopId))],
    found: await db.order.findUnique({ where: { id } }),
    counted: await db.order.count({ where: { shopId: 2 } }),
    updated: (await db.order.updateMany({ where: { id }, data })).count,
    refusals: [
      await outcome(() => db.order.create({ data: { shopId: 2, name: "Planted" } })),
      await outcome(() => db.$executeRaw`delete from orders where id = ${id}`),
      await outcome(() => db.order.updateMany({ data: { shopId: 2 } })),
    ],
    status: (await acrossOrganizations(() => db.order.findUnique({ where: { id } })))?.status,
  }));
}

export async function mistakes() {
  return [
    await outcome(() => withAudit(db, { tenantField: "shopID" })),
    await outcome(() => withAudit(db, { tenantField: "customer" })),
    await outcome(() => as(clerk("Jo", "acme"), "mistake", () => db.order.findMany())),
  ];
}

export function secret() {
  return as(clerk("Kim"), "secret", async () => {
    const { id } = await db.order.create({
      data: { shopId: 1, name: "Tray", paymentToken: "hush-first" },
    });
    await db.order.update({ where: { id }, data: { paymentToken: "hush-second" } });
  });
}

export function event() {
  const label = { module: "shipping", resourceType: "label", resourceId: "7" };
  return as(clerk("Lee"), "event", () =>
    db.$transaction((tx) => tx.$recordEvent({ action: "printed", ...label })),
  );
}

// Each in its own request, as the feed folds a request's entries into one row.
export async function commonNames() {
  const asMax = <Result>(work: () => Result) => as(clerk("Max"), crypto.randomUUID(), work);
  return {
    User: await asMax(() => db.user.create({ data: { name: "Nia Cole" } })),
    Account: await asMax(() => db.account.create({ data: { name: "Wholesale" } })),
    Team: await asMax(() => db.team.create({ data: { name: "Packers" } })),
    Contact: await asMax(() => db.contact.create({ data: { name: "Oli Park" } })),
    Organization: await asMax(() => db.organization.create({ data: { name: "Potters Guild" } })),
  };
}

export async function bundled() {
  const order = await as(clerk("Pia"), "bundled", () =>
    db.order.create({ data: { shopId: 1, name: "Saucer" } }),
  );
  return (await refund(order.id, clerk("Pia"), { id: "bundled" })).id;
}
