import { readEntry } from "@/lib/access/read-entry";
import { mayUndoInApplication } from "@/lib/access/undo-application";
import { can, type Viewer } from "@/lib/access/viewer";
import { sealStatus } from "@/lib/audit/integrity/prove-entry";
import { sourceForLink } from "@/lib/audit/read/filter/source";
import { nameTenants } from "@/lib/audit/read/tenants";
import { runtime } from "@/lib/db/runtime";
import { recordLinks } from "@/lib/admin/record-links";
import { availableResources } from "@/lib/admin/registry";
import { mayUndo } from "@/lib/forms/undo/undo";
import type { EntryView } from "../trail-actions";

export async function viewEntry(viewer: Viewer, id: string): Promise<EntryView> {
  const entry = await readEntry(viewer, id);
  const isImplied = !viewer.isOperator && entry.organization_id === viewer.actor.organizationId;
  const [tenant] = isImplied ? [] : await nameTenants(runtime().pool, [entry.organization_id]);
  return {
    entry,
    recordHref: (await recordLinks(viewer, [entry]))[entry.id],
    seal: await sealStatus(runtime().pool, entry),
    mayUndo:
      mayUndo(availableResources(), viewer, entry) || (await mayUndoInApplication(viewer, entry)),
    tenant,
    source: await sourceForLink(runtime().pool, entry),
    mayReadFeed: can(viewer, "audit_logs:read"),
  };
}
