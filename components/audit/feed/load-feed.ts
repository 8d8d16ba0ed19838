import { listViews, type View } from "@/lib/access/saved-views";
import { actAs } from "@/lib/access/viewer";
import { countEntries, countSelection, type Total } from "@/lib/audit/read/results/count-entries";
import type { Filter } from "@/lib/audit/read/filter/filter";
import { histogram, type Histogram } from "@/lib/audit/read/results/histogram";
import { listSchema } from "@/lib/audit/read/results/list-entries";
import { listRequests, type GroupedPage } from "@/lib/audit/read/results/list-requests";
import { parseParameters } from "@/lib/audit/read/filter/parameters";
import type { Reader } from "@/lib/audit/read/filter/reader";
import { withSelection } from "@/lib/audit/read/results/open-selection";
import { timeRange } from "@/lib/audit/read/filter/time-range";
import { toParameters } from "@/lib/audit/read/filter/to-parameters";
import { EVERY_TENANT, organizationsToRead } from "@/lib/audit/read/filter/scope";
import { nameTenants, type Tenant } from "@/lib/audit/read/tenants";
import { findNextShortening, readRetention, type Retention } from "@/lib/audit/retention/policy";
import { printSearch } from "@/lib/audit/read/search-syntax/print-search";
import type { Names } from "@/lib/audit/read/search-syntax/qualifiers";
import { db } from "@/lib/db/runtime";
import { recordLinks } from "@/lib/admin/record-links";
import { viewerZone } from "../../ui/read-preferences";
import type { FeedProps } from "./feed-props";
import type { Watch } from "../../../packages/react/src/feed/live-updates";

/** An entry is stamped before it commits. One that commits within this long is still noticed. */
const LATE_COMMIT_MS = 10 * 60_000;

export interface LoadedFeed extends GroupedPage {
  /** What the address asks for, without the level's part. */
  asked: Filter;
  /** What was read. */
  filter: Filter;
  limit?: number;
  printed: string;
  names: Names;
  views: View[];
  total: Total;
  histogram: Histogram;
  links: Record<string, string>;
  /** On an operator's feed: those that are chosen, and those of its entries. */
  tenants?: Tenant[];
  watch?: Watch;
  retention: Retention;
}

async function watchFor(
  reader: Reader,
  filter: Filter,
  isFirstPage: boolean,
): Promise<Watch | undefined> {
  const { first, last } = timeRange(filter);
  const from = new Date(Math.max(Date.now() - LATE_COMMIT_MS, Number(first ?? 0)));
  if (last && last < from) return undefined;
  const recent = { ...filter, last: undefined, from: from.toISOString() };
  return {
    query: toParameters(recent).toString(),
    total: (await countEntries(reader, recent)).count,
    isFirstPage,
  };
}

/** Several tenants have no one period, but a shorter one that is on its way must still be noticed. */
async function retentionOf({ pool }: Reader, [only = "", another]: string[]): Promise<Retention> {
  if (!another && only !== EVERY_TENANT) return readRetention(pool, only);
  return { days: null, retainedFrom: null, next: await findNextShortening(pool) };
}

export async function loadFeed(
  { viewer, level, address }: FeedProps,
  reader: Reader,
): Promise<LoadedFeed> {
  const { page, cursor, limit, ...asked } = parseParameters(listSchema, address);
  const zone = await viewerZone();
  if (asked.from || asked.to) asked.tz ??= zone;
  // Workspaces are those of the viewer's own organization.
  const hasTenants = Boolean(reader.scope.hasEveryTenant) && !level.within.workspace_id;
  const filter = { ...(hasTenants && { organization_id: ["all"] }), ...asked, ...level.within };
  const organizationIds = organizationsToRead(reader.scope, filter.organization_id);

  // Count before reading the page. An entry that arrives in between is then announced as new
  // although it is shown, which is better than being missed.
  const watch = await watchFor(reader, filter, !cursor && !page);
  const [{ grouped, total, spread }, views, workspaces, retention] = await Promise.all([
    withSelection(reader, filter, async (selection) => {
      const counted = await countSelection(selection);
      return {
        grouped: await listRequests(selection, { page, cursor, limit }),
        total: { count: counted.count, isExact: counted.isExact },
        spread: await histogram(selection, counted, zone),
      };
    }),
    listViews(viewer),
    actAs(viewer, () => db.workspace.findMany({ select: { id: true, name: true } })),
    retentionOf(reader, hasTenants ? organizationIds : [viewer.actor.organizationId]),
  ]);
  const entries = grouped.groups.map(({ mainEntry }) => mainEntry);
  const chosen = organizationIds.filter((id) => id !== EVERY_TENANT);
  const tenants = hasTenants
    ? await nameTenants(reader.pool, [...chosen, ...entries.map((entry) => entry.organization_id)])
    : undefined;
  const names = {
    workspace_id: workspaces,
    organization_id: tenants?.filter(({ id }) => chosen.includes(id)) ?? viewer.organizations,
  };
  return {
    ...grouped,
    asked,
    filter,
    limit,
    printed: printSearch({ ...asked, tz: asked.tz === zone ? undefined : asked.tz }, names),
    names,
    views,
    total,
    histogram: spread,
    links: await recordLinks(viewer, entries),
    tenants,
    watch,
    retention,
  };
}
