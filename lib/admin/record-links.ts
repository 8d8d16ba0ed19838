import { actAs, can, type Viewer } from "../access/viewer";
import type { Entry } from "../audit/entry";
import { isAttachedModule } from "../audit/shared/attached-module";
import { delegateOf } from "../forms/delegate";
import { isRecordId } from "../forms/read-records";
import { availableResources } from "./registry";
import { permissionFor, recordPath, type Resource } from "../forms/resource";

async function existingIds(
  viewer: Viewer,
  { model, onePer, hasTrash }: Resource,
  ids: string[],
): Promise<string[]> {
  if (onePer) return [viewer.actor.organizationId];
  if (ids.length === 0) return [];
  const where = { id: { in: ids.filter(isRecordId) }, ...(hasTrash && { deletedAt: null }) };
  return (await delegateOf(model).findMany({ where, select: { id: true } })).map(({ id }) => id);
}

/** The page of each entry's record, by entry id, where it still exists and the viewer may open it. */
export async function recordLinks(
  viewer: Viewer,
  entries: Entry[],
): Promise<Record<string, string>> {
  const readable = availableResources().filter((resource) =>
    can(viewer, permissionFor(resource, "read")),
  );
  const links = await Promise.all(
    readable.map(async (resource) => {
      const about = entries.filter(
        ({ resource_type, module }) =>
          resource_type === resource.type && module === resource.module,
      );
      const existing = await actAs(viewer, () =>
        existingIds(
          viewer,
          resource,
          about.map((entry) => entry.resource_id),
        ),
      );
      return about
        .filter((entry) => existing.includes(entry.resource_id))
        .map((entry) => [entry.id, recordPath(resource, entry.resource_id)]);
    }),
  );
  // An attached table's records have no page but their history.
  const attached = entries
    .filter(({ module }) => isAttachedModule(module))
    .map(({ id, resource_type, resource_id, organization_id }) => {
      const record = new URLSearchParams({ resource_type, resource_id });
      if (organization_id !== viewer.actor.organizationId)
        record.set("organization_id", organization_id);
      return [id, `/settings/audit-logs/history?${record}`];
    });
  return Object.fromEntries([...links.flat(), ...attached]);
}
