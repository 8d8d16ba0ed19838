import type { ClientBase } from "pg";
import { currentContext } from "../../../packages/prisma/src/context";
import { encodeContext } from "../../../packages/prisma/src/encode-context";

/** Gives a transaction that does not go through Prisma the current actor. */
export async function carryActor(client: ClientBase): Promise<void> {
  await client.query("select trailbook_audit.set_context($1)", [encodeContext(currentContext())]);
}

export function actorsOrganization(): string {
  const { actor } = currentContext();
  if (!actor?.organizationId) throw new Error("This needs an actor. Run it inside withActor().");
  return actor.organizationId;
}
