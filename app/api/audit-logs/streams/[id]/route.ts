import { apiRoute, refuseAllBut } from "@/lib/access/api-route";
import { toSetUpStreams } from "@/lib/access/route-checks";
import { deleteStream } from "@/lib/admin/customer-streams";

export const DELETE = apiRoute<{ id: string }>({ permission: toSetUpStreams }, async ({ params }) =>
  Response.json(await deleteStream(params.id)),
);

export const { GET, POST, PUT, PATCH } = refuseAllBut("DELETE");
