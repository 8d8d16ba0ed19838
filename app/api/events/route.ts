import { apiRoute, refuseAllButPost } from "@/lib/access/api-route";
import { organizationOfEvents } from "@/lib/access/log-access";
import { consume } from "@/lib/access/rate-limit";
import { parseJson, readBody } from "@/lib/access/read-json";
import { Refusal } from "@/lib/access/refusal";
import { toSendEvents } from "@/lib/access/route-checks";
import { actIn } from "@/lib/access/viewer";
import {
  eventsRequestSchema,
  exposeLongNumbers,
  MAX_BODY_BYTES,
  spelledOutBytes,
} from "@/lib/audit/capture/events/events-schema";
import { recordEvents } from "@/lib/audit/capture/events/record-events";
import { runtime } from "@/lib/db/runtime";

const REQUESTS = { max: 3000, windowMinutes: 1 };

export const POST = apiRoute({ permission: toSendEvents }, async ({ request, viewer }, keyId) => {
  if (!(await consume({ ...REQUESTS, key: ["events", keyId] }))) {
    throw new Refusal(
      `A key may make ${REQUESTS.max} requests a minute. Wait, and send more events in each.`,
      429,
    );
  }
  const body = await readBody(request, MAX_BODY_BYTES);
  const { organization_id: asked } = parseJson(exposeLongNumbers(body), eventsRequestSchema);
  if (spelledOutBytes(body) > MAX_BODY_BYTES)
    throw new Refusal(
      "The body is too large once its numbers are written out. Send it in parts.",
      413,
    );
  const organizationId = await organizationOfEvents(viewer, asked?.toString());
  const ids = await actIn(viewer, organizationId, () => recordEvents(runtime().pool, body));
  return Response.json({ ids }, { status: 201 });
});

export const { GET, PUT, PATCH, DELETE } = refuseAllButPost();
