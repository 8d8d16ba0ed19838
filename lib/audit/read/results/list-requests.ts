import type { Entry, EntryRow } from "../../entry";
import { decodeCursor, encodeCursor, type Cursor } from "./cursor";
import { findRows } from "./find-rows";
import { DEFAULT_LIMIT, entryPage, type Paging } from "./list-entries";
import type { Selection } from "./selection";
import { sql } from "../../shared/sql";
import { toEntry } from "../../describe/to-entry";

const FIRST_BATCH = 100;
const LARGEST_BATCH = 20_000;
const MAX_FOLDED = 200_000;

/** The entries of one request on a page. */
export interface Fold {
  /** The one that says best what the request did. */
  lead: Entry;
  count: number;
  from: string;
  to: string;
}

export interface FoldedPage {
  folds: Fold[];
  olderCursor: string | null;
  newerCursor: string | null;
}

type Stub = Pick<EntryRow, "id" | "created_at" | "request_id" | "operation">;

const positionOf = ({ id, created_at }: Stub): { id: string; created_at: string } => ({
  id,
  created_at: created_at.toISOString(),
});

/** An event such as `imported` sums a request up. Failing that, its first change is what set off the rest. */
function leadOf(newestFirst: Stub[]): Stub | undefined {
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
): Promise<{ stubs: Stub[]; hasMore: boolean }> {
  const direction = start?.direction ?? "older";
  const requests = new Set<string>();
  const stubs: Stub[] = [];
  for (let [cursor, size] = [start, FIRST_BATCH]; ; size = Math.min(size * 3, LARGEST_BATCH)) {
    const batch = await findRows(selection, {
      columns: ["id", "created_at", "request_id", "operation"],
      cursor,
      take: size,
    });
    for (const stub of batch) {
      requests.add(stub.request_id ?? stub.id);
      if (requests.size > (query.limit ?? DEFAULT_LIMIT) || stubs.length === MAX_FOLDED)
        return { stubs, hasMore: true };
      stubs.push(stub);
    }
    const last = batch.at(-1);
    if (!last || batch.length < size) return { stubs, hasMore: false };
    cursor = { direction, id: last.id, createdAt: last.created_at.toISOString() };
  }
}

/** A page of the feed, newest first, on which the entries of one request take one row. */
export async function listRequests(selection: Selection, query: Paging): Promise<FoldedPage> {
  if (selection.filter.request_id || query.page) {
    const { entries, ...cursors } = await entryPage(selection, query);
    return {
      ...cursors,
      folds: entries.map((lead) => ({
        lead,
        count: 1,
        from: lead.created_at,
        to: lead.created_at,
      })),
    };
  }
  const cursor = query.cursor ? decodeCursor(query.cursor) : undefined;
  const goesBack = cursor?.direction === "newer";
  const { stubs, hasMore } = await scan(selection, query, cursor);
  if (goesBack) stubs.reverse();

  const groups = new Map<string, Stub[]>();
  for (const stub of stubs) {
    const key = stub.request_id ?? stub.id;
    if (!groups.get(key)?.push(stub)) groups.set(key, [stub]);
  }
  const leadIds = [...groups.values()].map((group) => leadOf(group)?.id);
  const rows = await selection.select<EntryRow>(
    sql`select * from trailbook_audit.entries
        where organization_id = any(${selection.organizationIds}) and id = any(${leadIds})`,
  );
  const leads = new Map(rows.map((row) => [row.id, toEntry(row)]));
  const folds = [...groups.values()].flatMap((group, index) => {
    const lead = leads.get(leadIds[index] ?? "");
    const [from = "", to = ""] = [group.at(-1), group[0]].map((stub) =>
      stub?.created_at.toISOString(),
    );
    return lead ? [{ lead, count: group.length, from, to }] : [];
  });

  const [newest, oldest] = [stubs[0], stubs.at(-1)];
  return {
    folds,
    olderCursor: oldest && (goesBack || hasMore) ? encodeCursor("older", positionOf(oldest)) : null,
    newerCursor:
      newest && (goesBack ? hasMore : cursor) ? encodeCursor("newer", positionOf(newest)) : null,
  };
}
