import type { Filter } from "../audit/read/filter/filter";
import type { Reader } from "../audit/read/filter/reader";
import type { Slice } from "../audit/read/filter/scope";
import { tenantScope } from "../audit/read/filter/tenant-view";
import { storeLinkOf } from "../audit/shared/store-link";
import { chooseFeedPool } from "../db/read-pools";
import { db, runtime } from "../db/runtime";
import { readsTrail, readsWholeTrail, type RoleRights } from "./holdings";
import { recordCapped } from "./record-capped";
import { actAs, can, keyAllows, lacking, type Viewer } from "./viewer";

const REFUSALS_PER_HOUR = 20;

async function slicesOfRole(viewer: Viewer, role: RoleRights): Promise<Slice[]> {
  const modules = role.trailModules.length > 0 ? role.trailModules : undefined;
  if (role.trailReach === "organization") return [{ modules }];
  if (role.trailReach === "workspace") {
    return [{ modules, workspaceIds: role.trailWorkspaceId ? [role.trailWorkspaceId] : [] }];
  }
  const members = await db.teamMember.findMany({ where: { teamId: { in: viewer.teamIds } } });
  return [
    { modules, records: { type: "team", ids: viewer.teamIds } },
    { modules, actorIds: members.map(({ userId }) => userId) },
  ];
}

/** What is to be read: the entries that a filter selects, or one entry whose record is not known yet. */
export type Reading = Pick<Filter, "resource_id"> | "one entry";

/**
 * The only way from a viewer to the trail; undefined if they may read none of what they ask for.
 * Being named on a record opens that record's history, and adds nothing to the feed.
 */
export function findReader(viewer: Viewer, reading: Reading = {}): Promise<Reader | undefined> {
  return actAs(viewer, async () => {
    if (!keyAllows(viewer, "audit_logs:read")) return undefined;
    const roles = viewer.roles.filter(readsTrail);
    const isOneRecord = reading === "one entry" || reading.resource_id !== undefined;
    if (reading !== "one entry") await storeLinkOf(runtime().pool)?.catchUp(reading.resource_id);
    // Read one record's entries from the primary: that is cheaper than checking the replica's lag.
    const pool = isOneRecord ? runtime().pool : await chooseFeedPool();
    const { token } = viewer;
    if (token) return { pool, scope: await tenantScope(runtime().pool, token.tenant.id, token) };
    const organizationIds = viewer.organizations.map(({ id }) => id);
    if (roles.some(readsWholeTrail))
      return { pool, scope: { organizationIds, hasEveryTenant: viewer.isOperator } };

    const slices = (await Promise.all(roles.map((role) => slicesOfRole(viewer, role)))).flat();
    for (const extension of isOneRecord ? runtime().options.extensions : []) {
      const records = await extension.ownRecords?.(viewer.userId);
      if (!records) continue;
      const asked = reading === "one entry" ? records.ids : (reading.resource_id ?? []);
      if (asked.some((id) => records.ids.includes(id))) slices.push({ records });
    }
    if (slices.length === 0) return undefined;
    const reach = can(viewer, "audit_logs:read") ? organizationIds : organizationIds.slice(0, 1);
    return { pool, scope: { organizationIds: reach, slices } };
  });
}

/** Notes in the trail that someone was turned away from it. */
export function recordRefusal(
  viewer: Pick<Viewer, "actor" | "request">,
  cause = "No permission",
): Promise<void> {
  const { organizationId, id = "" } = viewer.actor;
  return recordCapped(
    viewer,
    {
      action: "access_denied",
      module: "security.trail",
      resourceType: "audit_log",
      resourceId: organizationId,
      resourceName: "Audit log",
      details: { cause },
    },
    { key: id, perHour: REFUSALS_PER_HOUR },
  );
}

/** Records a refused attempt, and throws it. */
export async function refuseReading(viewer: Viewer): Promise<never> {
  await recordRefusal(viewer);
  throw lacking(viewer, "audit_logs:read");
}

export async function trailReader(viewer: Viewer, reading?: Reading): Promise<Reader> {
  return (await findReader(viewer, reading)) ?? refuseReading(viewer);
}
