import { apiRoute, refuseWrites } from "@/lib/access/api-route";
import { toReadTrail } from "@/lib/access/route-checks";
import { countSelection } from "@/lib/audit/read/results/count-entries";
import { DEFAULT_LIMIT, entryPage, listSchema } from "@/lib/audit/read/results/list-entries";
import { EVERY_TENANT, organizationsToRead } from "@/lib/audit/read/filter/scope";
import { withSelection } from "@/lib/audit/read/results/open-selection";
import { FOR_ALL, readRetention } from "@/lib/audit/retention/policy";

export const GET = apiRoute(
  { permission: toReadTrail(listSchema) },
  async (_, { reader, asked: list }) => {
    const [organizationId = ""] = organizationsToRead(reader.scope, list.organization_id);
    const [[page, total], retention] = await Promise.all([
      withSelection(
        reader,
        list,
        async (selection) =>
          [await entryPage(selection, list), await countSelection(selection)] as const,
      ),
      readRetention(reader.pool, organizationId === EVERY_TENANT ? FOR_ALL : organizationId),
    ]);
    const limit = list.limit ?? DEFAULT_LIMIT;
    return Response.json({
      audit_logs: page.entries,
      total: total.count,
      total_is_exact: total.isExact,
      page: list.cursor ? null : (list.page ?? 1),
      limit,
      total_pages: Math.ceil(total.count / limit),
      next_cursor: page.olderCursor,
      retention_days: retention.days,
    });
  },
);

export const { POST, PUT, PATCH, DELETE } = refuseWrites();
