import { apiRoute, refuseWrites } from "@/lib/access/api-route";
import { feedQuerySchema } from "@/lib/access/feed-schemas";
import { inZone, readFeed, spellFilter } from "@/lib/access/read-feed";
import { toReadTrail } from "@/lib/access/route-checks";

export const GET = apiRoute(
  { permission: toReadTrail(feedQuerySchema) },
  async (_, { reader, asked: { zone = "UTC", page, cursor, limit, ...given } }) => {
    const filter = inZone(given, zone);
    const feed = await readFeed(reader, { ...filter, page, cursor, limit }, zone);
    return Response.json({ ...feed, ...spellFilter(filter, zone) });
  },
);

export const { POST, PUT, PATCH, DELETE } = refuseWrites();
