import { apiRoute, refuseAllButPost } from "@/lib/access/api-route";
import { toSetUpStreams } from "@/lib/access/route-checks";
import { rotateStream } from "@/lib/admin/customer-streams";

export const POST = apiRoute<{ id: string }>({ permission: toSetUpStreams }, async ({ params }) =>
  Response.json(await rotateStream(params.id)),
);

export const { GET, PUT, PATCH, DELETE } = refuseAllButPost();
