import { listViews, type View } from "@/lib/access/saved-views";
import { inZone, readFeed, spellFilter } from "@/lib/access/read-feed";
import { actAs, can, type Viewer } from "@/lib/access/viewer";
import type { Filter } from "@/lib/audit/read/filter/filter";
import { listSchema } from "@/lib/audit/read/results/list-entries";
import { parseParameters } from "@/lib/audit/read/filter/parameters";
import type { Reader } from "@/lib/audit/read/filter/reader";
import { EVERY_TENANT, organizationsToRead } from "@/lib/audit/read/filter/scope";
import { nameTenants, type Tenant } from "@/lib/audit/read/tenants";
import { findNextShortening, readRetention, type Retention } from "@/lib/audit/retention/policy";
import type { Names } from "@/lib/audit/read/search-syntax/qualifiers";
import { db } from "@/lib/db/runtime";
import { recordLinks } from "@/lib/admin/record-links";
import type { Feed } from "@/packages/react/src/types";
import { viewerZone } from "../../ui/read-preferences";
import type { FeedProps } from "./feed-props";

export interface LoadedFeed {
  shown: Feed;
  /** What was read: what the address asks for, and the level's part. */
  filter: Filter;
  names: Names;
  views: View[];
  links: Record<string, string>;
  /** On an operator's feed: those that are chosen, and those of its entries. */
  tenants?: Tenant[];
  retention: Retention;
}

/** Several tenants have no one period, but a shorter one that is on its way must still be noticed. */
async function retentionOf({ pool }: Reader, [only = "", another]: string[]): Promise<Retention> {
  if (!another && only !== EVERY_TENANT) return readRetention(pool, only);
  return { days: null, retainedFrom: null, next: await findNextShortening(pool) };
}

/** Someone who reads only their own workspaces' entries is not told the names of the others. */
function workspacesInReach(viewer: Viewer, { scope }: Reader): Promise<Names["workspace_id"]> {
  const { slices } = scope;
  const isConfined =
    !can(viewer, "workspaces:read") && slices?.every((slice) => slice.workspaceIds);
  const ids = isConfined ? slices?.flatMap(({ workspaceIds = [] }) => workspaceIds) : undefined;
  return actAs(viewer, () =>
    db.workspace.findMany({ where: ids && { id: { in: ids } }, select: { id: true, name: true } }),
  );
}

export async function loadFeed(
  { viewer, level, address }: FeedProps,
  reader: Reader,
): Promise<LoadedFeed> {
  const { page, cursor, limit, ...given } = parseParameters(listSchema, address);
  const zone = await viewerZone();
  const asked = inZone(given, zone);
  // Workspaces are those of the viewer's own organization.
  const hasTenants = Boolean(reader.scope.hasEveryTenant) && !level.within.workspace_id;
  const filter = { ...(hasTenants && { organization_id: ["all"] }), ...asked, ...level.within };
  const organizationIds = organizationsToRead(reader.scope, filter.organization_id);

  const [read, views, workspaces, retention] = await Promise.all([
    readFeed(reader, { ...filter, page, cursor, limit }, zone),
    listViews(viewer),
    workspacesInReach(viewer, reader),
    retentionOf(reader, hasTenants ? organizationIds : [viewer.actor.organizationId]),
  ]);
  const entries = read.groups.map(({ mainEntry }) => mainEntry);
  const chosen = organizationIds.filter((id) => id !== EVERY_TENANT);
  const tenants = hasTenants
    ? await nameTenants(reader.pool, [...chosen, ...entries.map((entry) => entry.organization_id)])
    : undefined;
  const names = {
    workspace_id: workspaces,
    organization_id: tenants?.filter(({ id }) => chosen.includes(id)) ?? viewer.organizations,
  };
  return {
    shown: { ...read, ...spellFilter(asked, zone, names) },
    filter,
    names,
    views,
    links: await recordLinks(viewer, entries),
    tenants,
    retention,
  };
}
