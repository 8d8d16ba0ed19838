import type { ClientBase } from "pg";
import { withActor } from "../../packages/prisma/src/context";
import { carryActor } from "../audit/shared/as-actor";
import { operatorActor } from "./command-context";

interface OperatorEvent {
  action: string;
  resourceType: string;
  resourceId: string;
  resourceName: string;
  details: object;
}

/** Records what a command did to the trail itself, in the transaction that does it. */
export async function recordOperatorEvent(
  client: ClientBase,
  organizationId: string,
  event: OperatorEvent,
): Promise<void> {
  await withActor({ actor: operatorActor(organizationId) }, () => carryActor(client));
  const { action, details, resourceType, resourceId, resourceName } = event;
  await client.query("select trailbook_audit.record_event($1)", [
    {
      action,
      details,
      module: "security.trail",
      resource_type: resourceType,
      resource_id: resourceId,
      resource_name: resourceName,
    },
  ]);
}
