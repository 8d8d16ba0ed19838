import { apiRoute, refuseWrites } from "@/lib/access/api-route";
import { overseesTenants } from "@/lib/access/log-access";
import { toReadTrail } from "@/lib/access/route-checks";
import { actIn, type Viewer } from "@/lib/access/viewer";
import { exportEntries, exportSchema } from "@/lib/audit/export/export-entries";
import type { Origin } from "@/lib/audit/export/export-job";
import { nameTenants } from "@/lib/audit/read/tenants";
import { exportPoolFor } from "@/lib/db/read-pools";
import { db, runtime } from "@/lib/db/runtime";

async function originOf(viewer: Viewer): Promise<Origin> {
  const { actor, organizations } = viewer;
  const user = actor.email ? `${actor.name} (${actor.email})` : actor.name;
  const workspaces = viewer.token
    ? []
    : await db.workspace.findMany({ select: { id: true, name: true } });
  return {
    author: actor.impersonator ? `${actor.impersonator.name}, acting as ${user}` : user,
    names: { organization_id: organizations, workspace_id: workspaces },
    nameTenants: overseesTenants(viewer) ? (ids) => nameTenants(runtime().pool, ids) : undefined,
    log: { database: runtime().pool, vault: runtime().vault },
  };
}

export const GET = apiRoute(
  { permission: toReadTrail(exportSchema, "export") },
  async ({ request, viewer }, { reader, asked }) => {
    const { stream, fileName, contentType } = await exportEntries(
      { ...reader, pool: exportPoolFor(reader.pool) },
      asked,
      (organizationId, event) => actIn(viewer, organizationId, () => db.$recordEvent(event)),
      await originOf(viewer),
    );
    // Next never reads or cancels the stream of a client that has left by now.
    if (request.signal.aborted) await stream.cancel();
    return new Response(request.signal.aborted ? null : stream, {
      headers: {
        "Content-Type": contentType,
        "Content-Disposition": `attachment; filename="${fileName}"`,
      },
    });
  },
);

// Left to Next, HEAD would run GET and record an export that nobody received.
export const { POST, POST: HEAD, PUT, PATCH, DELETE } = refuseWrites();
