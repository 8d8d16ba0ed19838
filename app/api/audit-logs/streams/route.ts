import { apiRoute, refuseAllBut } from "@/lib/access/api-route";
import { readJson } from "@/lib/access/read-json";
import { toSetUpStreams } from "@/lib/access/route-checks";
import { createStream, listStreams, newStreamSchema } from "@/lib/admin/customer-streams";

const MAX_BODY_BYTES = 20_000;

export const GET = apiRoute({ permission: toSetUpStreams }, async () =>
  Response.json({ streams: await listStreams() }),
);

export const POST = apiRoute({ permission: toSetUpStreams }, async ({ request, viewer }) => {
  const asked = await readJson(request, newStreamSchema, MAX_BODY_BYTES);
  return Response.json(await createStream(viewer, asked), { status: 201 });
});

export const { PUT, PATCH, DELETE } = refuseAllBut("GET, POST");
