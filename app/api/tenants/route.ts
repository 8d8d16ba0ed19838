import { apiRoute, refuseWrites } from "@/lib/access/api-route";
import { toListTenants } from "@/lib/access/route-checks";
import { searchTenants } from "@/lib/audit/read/tenants";
import { runtime } from "@/lib/db/runtime";

export const GET = apiRoute({ permission: toListTenants }, async (_, { q }) =>
  Response.json(await searchTenants(runtime().pool, q)),
);

export const { POST, PUT, PATCH, DELETE } = refuseWrites();
