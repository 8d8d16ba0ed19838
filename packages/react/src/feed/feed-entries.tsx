"use client";

import dynamic from "next/dynamic";
import { useSearchParams } from "next/navigation";
import { useState, type ReactNode } from "react";
import type { Entry } from "../../../../lib/audit/entry";
import type { RequestGroup } from "../../../../lib/audit/read/results/list-requests";
import type { Tenant } from "../../../../lib/audit/read/tenants";
import { fetchApi } from "../client/client";
import { entryPath, withQuery } from "../../../../components/audit/paths";
import type { FeedRow } from "./feed-columns";
import { FeedTable } from "./feed-table";
import { useFilter } from "./filter-state";

const EntrySheet = dynamic(() => import("../entry/entry-sheet"), { ssr: false });

const MAX_EXPANDED = 20;

interface FeedEntriesProps {
  groups: RequestGroup[];
  recordLinks: Record<string, string>;
  tenants?: Tenant[];
  /** Where an entry's own page leads back to. */
  backQuery: string;
  hiddenColumns: string[];
}

/** The open entry is `?entry=` in the address, so it has a link, and Back closes it. */
function showEntry(id: string | undefined, how: "pushState" | "replaceState"): void {
  const address = new URLSearchParams(location.search);
  address.delete("entry");
  if (id) address.set("entry", id);
  history[how](null, "", withQuery(location.pathname, address));
}

export function FeedEntries({
  groups,
  recordLinks,
  tenants,
  backQuery,
  hiddenColumns,
}: FeedEntriesProps): ReactNode {
  const { apiQuery, change } = useFilter();
  const openId = useSearchParams().get("entry");
  // By the id of an open group's main entry: its other entries, or what to say until they are here.
  const [expanded, setExpanded] = useState<Record<string, Entry[] | string | undefined>>({});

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
    await fetchApi<{ audit_logs: Entry[] }>(withQuery("/api/audit-logs", query)).then(
      ({ audit_logs }) => set(audit_logs.filter(({ id }) => id !== mainEntry.id)),
      (error: Error) => set(error.message),
    );
  }

  // An entry inside a group may be of a tenant that the page has no name for.
  const tenantOf = ({ organization_id: id }: Entry): Tenant | undefined =>
    tenants && (tenants.find((tenant) => tenant.id === id) ?? { id, name: id });
  const toRow = (entry: Entry): FeedRow => ({
    entry,
    href: entryPath(entry.id, backQuery),
    recordHref: recordLinks[entry.id],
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
      <FeedTable
        rows={rows}
        notes={notes}
        hiddenColumns={hiddenColumns}
        hasTenants={tenants !== undefined}
      />
      {openId && (
        <EntrySheet
          id={openId}
          entries={rows.map(({ entry }) => entry)}
          tenants={rows.flatMap(({ tenant }) => tenant ?? [])}
          backQuery={backQuery}
          onChange={(id) => showEntry(id, "replaceState")}
        />
      )}
    </>
  );
}
