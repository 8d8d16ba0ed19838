import { z } from "zod";
import { apiRoute, refuseAllButPost } from "@/lib/access/api-route";
import { readJson } from "@/lib/access/read-json";
import { parseParameters } from "@/lib/audit/read/filter/parameters";
import { cleanUp, cleanupRequestSchema } from "@/lib/audit/retention/clean-up";
import { runtime } from "@/lib/db/runtime";

const MAX_BODY_BYTES = 1000;
const TIME_LIMIT_MS = 50_000;

export const POST = apiRoute({ permission: "retention:run" }, async ({ request, query }) => {
  // Ignoring ?dry_run=true would delete for real.
  parseParameters(z.object({}), query);
  const { dry_run: dryRun } = await readJson(request, cleanupRequestSchema, MAX_BODY_BYTES);
  const { pool, vault } = runtime();
  const stop = AbortSignal.timeout(TIME_LIMIT_MS);
  const cleanup = await cleanUp(pool, vault, { dryRun, stop });
  return Response.json({ ...cleanup, was_cut_short: stop.aborted || undefined });
});

export const { GET, PUT, PATCH, DELETE } = refuseAllButPost();
