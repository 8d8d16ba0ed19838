"use client";

import { lazy, Suspense, useState, type ReactNode } from "react";
import type { Tenant } from "../../../../lib/audit/read/tenants";
import { withQuery } from "../client/with-query";
import type { LoadEntry } from "../entry/entry-sheet";
import { useTrail } from "../trail";
import type { Feed, Entry } from "../types";
import type { FeedRow } from "./feed-columns";
import { FeedTable, type ColumnChoice } from "./feed-table";
import { useFilter } from "./filter-state";

const EntrySheet = lazy(() => import("../entry/entry-sheet"));

const MAX_EXPANDED = 20;

type RequestGroup = Feed["groups"][number];

export interface FeedEntriesProps {
  groups: RequestGroup[];
  /** By entry id. Without them, the host is asked for each. */
  recordLinks?: Record<string, string>;
  tenants?: Tenant[];
  /** Where an entry's own page leads back to. */
  backQuery: string;
  columns?: ColumnChoice;
  loadEntry: LoadEntry;
}

export function FeedEntries({
  groups,
  recordLinks,
  tenants,
  backQuery,
  columns,
  loadEntry,
}: FeedEntriesProps): ReactNode {
  const { client, pages, recordHref } = useTrail();
  const { apiQuery, change, openId, showEntry } = useFilter();
  const [expandedIn, setExpandedIn] = useState(backQuery);
  // By the id of an open group's main entry: its other entries, or what to say until they are here.
  const [expanded, setExpanded] = useState<Record<string, Entry[] | string | undefined>>({});

  if (expandedIn !== backQuery) {
    setExpandedIn(backQuery);
    setExpanded({});
  }

  async function toggle({ mainEntry, from, to }: RequestGroup): Promise<void> {
    const set = (value?: Entry[] | string): void =>
      setExpanded((earlier) => ({ ...earlier, [mainEntry.id]: value }));
    if (expanded[mainEntry.id]) return set();
    set("Loading…");
    const query = apiQuery({
      request_id: [mainEntry.metadata.request_id ?? ""],
      from: [from],
      to: [to],
      limit: [String(MAX_EXPANDED)],
    });
    await client.get<{ audit_logs: Entry[] }>(withQuery("/api/audit-logs", query)).then(
      ({ audit_logs }) => set(audit_logs.filter(({ id }) => id !== mainEntry.id)),
      (error: Error) => set(error.message),
    );
  }

  // An entry inside a group may be of a tenant that the page has no name for.
  const tenantOf = ({ organization_id: id }: Entry): Tenant | undefined =>
    tenants && (tenants.find((tenant) => tenant.id === id) ?? { id, name: id });
  const toRow = (entry: Entry): FeedRow => ({
    entry,
    href: pages?.entry(entry.id, backQuery),
    recordHref: recordLinks?.[entry.id] ?? recordHref?.(entry),
    tenant: tenantOf(entry),
    open: () => showEntry(entry.id, "pushState"),
  });
  const rows: FeedRow[] = [];
  const notes: Record<string, ReactNode> = {};
  for (const group of groups) {
    const { mainEntry, count } = group;
    const inside = count > 1 ? expanded[mainEntry.id] : undefined;
    const nested = Array.isArray(inside) ? inside : [];
    rows.push({
      ...toRow(mainEntry),
      group:
        count > 1
          ? { count, isOpen: inside !== undefined, toggle: () => toggle(group) }
          : undefined,
    });
    rows.push(...nested.map((entry) => ({ ...toRow(entry), isNested: true })));
    if (typeof inside === "string") notes[mainEntry.id] = inside;
    else if (inside && nested.length < count - 1) {
      notes[(nested.at(-1) ?? mainEntry).id] = (
        <button
          type="button"
          className="font-medium link"
          onClick={() => change({ request_id: [mainEntry.metadata.request_id ?? ""] })}
        >
          Show all {count.toLocaleString("en-US")} entries of this request
        </button>
      );
    }
  }

  return (
    <>
      <FeedTable rows={rows} notes={notes} choice={columns} hasTenants={tenants !== undefined} />
      {openId && (
        <Suspense>
          <EntrySheet
            loadEntry={loadEntry}
            id={openId}
            entries={rows.map(({ entry }) => entry)}
            tenants={rows.flatMap(({ tenant }) => tenant ?? [])}
            backQuery={backQuery}
            onChange={(id) => showEntry(id, "replaceState")}
          />
        </Suspense>
      )}
    </>
  );
}
