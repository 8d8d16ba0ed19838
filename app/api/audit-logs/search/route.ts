import { apiRoute, refuseWrites } from "@/lib/access/api-route";
import { searchQuerySchema } from "@/lib/access/feed-schemas";
import { toReadTrail } from "@/lib/access/route-checks";
import { toParameters } from "@/lib/audit/read/filter/to-parameters";
import { parseSearch } from "@/lib/audit/read/search-syntax/parse-search";

export const GET = apiRoute(
  { permission: toReadTrail(searchQuerySchema) },
  async (_, { asked }) => {
    const { filter, mistake } = parseSearch(asked.line ?? "");
    return Response.json({ query: filter && toParameters(filter).toString(), mistake });
  },
);

export const { POST, PUT, PATCH, DELETE } = refuseWrites();
