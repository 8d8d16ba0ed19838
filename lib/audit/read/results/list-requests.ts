import type { Entry, EntryRow } from "../../entry";
import { isInOrganizations } from "../filter/scope";
import { decodeCursor, encodeCursor, type Cursor } from "./cursor";
import { findRows } from "./find-rows";
import { DEFAULT_LIMIT, entryPage, type Paging } from "./list-entries";
import type { Selection } from "./selection";
import { sql } from "../../shared/sql";
import { showEntry } from "../filter/tenant-view";

const FIRST_BATCH = 100;
const LARGEST_BATCH = 20_000;
const MAX_GROUPED = 200_000;

/** The entries of one request on a page. */
export interface RequestGroup {
  /** The one that says best what the request did. */
  mainEntry: Entry;
  count: number;
  from: string;
  to: string;
}

export interface GroupedPage {
  groups: RequestGroup[];
  olderCursor: string | null;
  newerCursor: string | null;
}

type EntryKey = Pick<EntryRow, "id" | "created_at" | "request_id" | "operation">;

const positionOf = ({ id, created_at }: EntryKey): { id: string; created_at: string } => ({
  id,
  created_at: created_at.toISOString(),
});

/** An event such as `imported` sums a request up. Failing that, its first change is what set off the rest. */
function mainEntryOf(newestFirst: EntryKey[]): EntryKey | undefined {
  return (
    newestFirst.find(({ operation }) => operation === null) ??
    newestFirst.findLast(({ operation }) => operation !== "link") ??
    newestFirst.at(-1)
  );
}

/** Walks from the cursor until one more request would be too many. Every entry is on exactly one page. */
async function scan(
  selection: Selection,
  query: Paging,
  start: Cursor | undefined,
): Promise<{ entryKeys: EntryKey[]; hasMore: boolean }> {
  const direction = start?.direction ?? "older";
  const requests = new Set<string>();
  const entryKeys: EntryKey[] = [];
  for (let [cursor, size] = [start, FIRST_BATCH]; ; size = Math.min(size * 3, LARGEST_BATCH)) {
    const batch = await findRows(selection, {
      columns: ["id", "created_at", "request_id", "operation"],
      cursor,
      take: size,
    });
    for (const entryKey of batch) {
      requests.add(entryKey.request_id ?? entryKey.id);
      if (requests.size > (query.limit ?? DEFAULT_LIMIT) || entryKeys.length === MAX_GROUPED)
        return { entryKeys, hasMore: true };
      entryKeys.push(entryKey);
    }
    const last = batch.at(-1);
    if (!last || batch.length < size) return { entryKeys, hasMore: false };
    cursor = { direction, id: last.id, createdAt: last.created_at.toISOString() };
  }
}

/** A page of the feed, newest first, on which the entries of one request take one row. */
export async function listRequests(selection: Selection, query: Paging): Promise<GroupedPage> {
  if (selection.filter.request_id || query.page) {
    const { entries, ...cursors } = await entryPage(selection, query);
    return {
      ...cursors,
      groups: entries.map((mainEntry) => ({
        mainEntry,
        count: 1,
        from: mainEntry.created_at,
        to: mainEntry.created_at,
      })),
    };
  }
  const cursor = query.cursor ? decodeCursor(query.cursor) : undefined;
  const goesBack = cursor?.direction === "newer";
  const { entryKeys, hasMore } = await scan(selection, query, cursor);
  if (goesBack) entryKeys.reverse();

  const byRequest = new Map<string, EntryKey[]>();
  for (const entryKey of entryKeys) {
    const key = entryKey.request_id ?? entryKey.id;
    const group = byRequest.get(key) ?? [];
    group.push(entryKey);
    byRequest.set(key, group);
  }
  const mainIds = [...byRequest.values()].map((group) => mainEntryOf(group)?.id);
  const rows = await selection.select<EntryRow>(
    sql`select * from trailbook_audit.entries
        where ${isInOrganizations(selection.organizationIds)} and id = any(${mainIds})`,
  );
  const mainEntries = new Map(rows.map((row) => [row.id, showEntry(selection.scope, row)]));
  const groups = [...byRequest.values()].flatMap((group, index) => {
    const mainEntry = mainEntries.get(mainIds[index] ?? "");
    const [from = "", to = ""] = [group.at(-1), group[0]].map((entryKey) =>
      entryKey?.created_at.toISOString(),
    );
    return mainEntry ? [{ mainEntry, count: group.length, from, to }] : [];
  });

  const [newest, oldest] = [entryKeys[0], entryKeys.at(-1)];
  return {
    groups,
    olderCursor: oldest && (goesBack || hasMore) ? encodeCursor("older", positionOf(oldest)) : null,
    newerCursor:
      newest && (goesBack ? hasMore : cursor) ? encodeCursor("newer", positionOf(newest)) : null,
  };
}
