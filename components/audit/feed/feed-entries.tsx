"use client";

import dynamic from "next/dynamic";
import { useSearchParams } from "next/navigation";
import { useState, type ReactNode } from "react";
import type { Entry } from "@/lib/audit/entry";
import type { Fold } from "@/lib/audit/read/results/list-requests";
import { fetchApi } from "../fetch-api";
import { entryPath, withQuery } from "../paths";
import type { FeedRow } from "./feed-columns";
import { FeedTable } from "./feed-table";
import { useFilter } from "./filter-state";

const EntrySheet = dynamic(() => import("../entry/entry-sheet"), { ssr: false });

const UNFOLDED = 20;

interface FeedEntriesProps {
  folds: Fold[];
  recordLinks: Record<string, string>;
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
  folds,
  recordLinks,
  backQuery,
  hiddenColumns,
}: FeedEntriesProps): ReactNode {
  const { apiQuery, change } = useFilter();
  const openId = useSearchParams().get("entry");
  // By the id of an open fold's lead: its other entries, or what to say until they are here.
  const [unfolded, setUnfolded] = useState<Record<string, Entry[] | string | undefined>>({});

  async function toggle({ lead, from, to }: Fold): Promise<void> {
    const set = (value?: Entry[] | string): void =>
      setUnfolded((earlier) => ({ ...earlier, [lead.id]: value }));
    if (unfolded[lead.id]) return set();
    set("Loading…");
    const query = apiQuery({
      request_id: [lead.metadata.request_id ?? ""],
      from: [from],
      to: [to],
      limit: [String(UNFOLDED)],
    });
    await fetchApi<{ audit_logs: Entry[] }>(withQuery("/api/audit-logs", query)).then(
      ({ audit_logs }) => set(audit_logs.filter(({ id }) => id !== lead.id)),
      (error: Error) => set(error.message),
    );
  }

  const toRow = (entry: Entry): FeedRow => ({
    entry,
    href: entryPath(entry.id, backQuery),
    recordHref: recordLinks[entry.id],
    open: () => showEntry(entry.id, "pushState"),
  });
  const rows: FeedRow[] = [];
  const notes: Record<string, ReactNode> = {};
  for (const fold of folds) {
    const { lead, count } = fold;
    const inside = count > 1 ? unfolded[lead.id] : undefined;
    const nested = Array.isArray(inside) ? inside : [];
    rows.push({
      ...toRow(lead),
      fold:
        count > 1 ? { count, isOpen: inside !== undefined, toggle: () => toggle(fold) } : undefined,
    });
    rows.push(...nested.map((entry) => ({ ...toRow(entry), isNested: true })));
    if (typeof inside === "string") notes[lead.id] = inside;
    else if (inside && nested.length < count - 1) {
      notes[(nested.at(-1) ?? lead).id] = (
        <button
          type="button"
          className="font-medium link"
          onClick={() => change({ request_id: [lead.metadata.request_id ?? ""] })}
        >
          Show all {count.toLocaleString("en-US")} entries of this request
        </button>
      );
    }
  }

  return (
    <>
      <FeedTable rows={rows} notes={notes} hiddenColumns={hiddenColumns} />
      {openId && (
        <EntrySheet
          id={openId}
          entries={rows.map(({ entry }) => entry)}
          backQuery={backQuery}
          onChange={(id) => showEntry(id, "replaceState")}
        />
      )}
    </>
  );
}
