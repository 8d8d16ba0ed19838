// Compiled and never run. Were a type to decay to `any`, its expected error would go missing.

import { withActor, withAudit, withIntent, type Actor } from "@trailbook/prisma";
import { db } from "./db.js";

export async function misuse(actor: Actor): Promise<void> {
  // @ts-expect-error An order has no colour.
  await db.order.findMany({ where: { colour: "red" } });
  // @ts-expect-error An actor needs an organization.
  withActor({ actor: { type: "user", name: "Ada" } }, () => {});
  // @ts-expect-error A field is given by its name.
  withAudit(db, { tenantField: 1 });

  const order = await withActor({ actor }, () => withIntent({}, () => db.order.findFirstOrThrow()));
  // @ts-expect-error The result keeps its type through the wrappers.
  order.totalCents.toUpperCase();

  const count = await db.$transaction(
    async (tx) => {
      // @ts-expect-error The total is a number.
      await tx.order.create({ data: { shopId: 1, name: "Teapot", totalCents: "24" } });
      // @ts-expect-error An event needs a resource.
      await tx.$recordEvent({ action: "printed" });
      return tx.order.count();
    },
    { isolationLevel: "Serializable" },
  );
  // @ts-expect-error A transaction returns what its callback does.
  count.toUpperCase();
}
