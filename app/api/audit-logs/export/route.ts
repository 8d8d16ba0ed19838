import { apiRoute, refuseWrites } from "@/lib/access/api-route";
import { toReadTrail } from "@/lib/access/route-checks";
import type { Viewer } from "@/lib/access/viewer";
import { withActor } from "@/packages/prisma/src/context";
import { exportEntries, exportSchema } from "@/lib/audit/export/export-entries";
import type { Origin } from "@/lib/audit/export/export-job";
import { exportPoolFor } from "@/lib/db/read-pools";
import { db, runtime } from "@/lib/db/runtime";

async function originOf({ actor, organizations }: Viewer): Promise<Origin> {
  const user = actor.email ? `${actor.name} (${actor.email})` : actor.name;
  const workspaces = await db.workspace.findMany({ select: { id: true, name: true } });
  return {
    author: actor.impersonator ? `${actor.impersonator.name}, acting as ${user}` : user,
    names: { organization_id: organizations, workspace_id: workspaces },
    log: { database: runtime().pool, vault: runtime().vault },
  };
}

export const GET = apiRoute(
  { permission: toReadTrail(exportSchema) },
  async ({ request, viewer }, { reader, asked }) => {
    const { stream, fileName, contentType } = await exportEntries(
      { ...reader, pool: exportPoolFor(reader.pool) },
      asked,
      (organizationId, event) =>
        withActor({ ...viewer, actor: { ...viewer.actor, organizationId } }, () =>
          db.$recordEvent(event),
        ),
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
