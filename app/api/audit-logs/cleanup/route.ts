import { apiRoute, refuseAllButPost } from "@/lib/access/api-route";
import { cleanUpFor, cleanupQuerySchema } from "@/lib/access/retention-settings";
import { readJson } from "@/lib/access/read-json";
import { parseParameters } from "@/lib/audit/read/filter/parameters";
import { cleanupRequestSchema } from "@/lib/audit/retention/clean-up";

const MAX_BODY_BYTES = 1000;
const TIME_LIMIT_MS = 50_000;

export const POST = apiRoute(
  { permission: "retention:run" },
  async ({ request, query, viewer }) => {
    // Ignoring ?dry_run=true would delete for real.
    const tenant = parseParameters(cleanupQuerySchema, query);
    const { dry_run: dryRun } = await readJson(request, cleanupRequestSchema, MAX_BODY_BYTES);
    const stop = AbortSignal.timeout(TIME_LIMIT_MS);
    const cleanup = await cleanUpFor(viewer, tenant, { dryRun, stop });
    return Response.json({ ...cleanup, was_cut_short: stop.aborted || undefined });
  },
);

export const { GET, PUT, PATCH, DELETE } = refuseAllButPost();
