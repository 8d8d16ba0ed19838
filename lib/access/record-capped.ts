import { withActor, type Actor, type RequestDetails } from "../../packages/prisma/src/context";
import type { AuditEvent } from "../../packages/prisma/src/middleware";
import { db } from "../db/runtime";
import { countUse } from "./rate-limit";

/**
 * Records an event that a stranger or a script could repeat at will, at most so often per key.
 * The last one recorded says that the cap was reached, so a reader knows that more may have followed.
 */
export async function recordCapped(
  context: { actor: Actor; request: RequestDetails },
  event: AuditEvent,
  { key, perHour }: { key: string; perHour: number },
): Promise<void> {
  const count = await countUse({ key: ["recorded", event.action, key], windowMinutes: 60 });
  if (count > perHour) return;
  const note = `This is attempt ${perHour} within an hour. Further ones in that hour are not recorded.`;
  const details = count === perHour ? { ...event.details, note } : event.details;
  await withActor(context, () => db.$recordEvent({ ...event, details }));
}
