import { withActor } from "@trailbook/prisma";
import { db, refund } from "../../build/db.js";

export async function POST(request) {
  const name = await request.text();
  const actor = { type: "user", id: name, name, organizationId: "1" };
  const { id } = await withActor({ actor, request: { id: "next" } }, () =>
    db.order.create({ data: { shopId: 1, name: `Cup for ${name}` } }),
  );
  return Response.json(await refund(id, actor, { id: "next" }));
}
