import { apiRoute, refuseWrites } from "@/lib/access/api-route";
import { toReadEntry } from "@/lib/access/route-checks";

export const GET = apiRoute({ permission: toReadEntry }, async (_, entry) => Response.json(entry));

export const { POST, PUT, PATCH, DELETE } = refuseWrites();
