import { z } from "zod";
import type { Entry } from "../../entry";
import { decodeCursor, encodeCursor } from "./cursor";
import { filterSchema } from "../filter/filter";
import { findRows } from "./find-rows";
import { parameterText } from "../filter/parameters";
import { QueryError } from "../../shared/query-error";
import type { Reader } from "../filter/reader";
import { withSelection } from "./open-selection";
import type { Selection } from "./selection";
import { showEntry } from "../filter/tenant-view";

export const DEFAULT_LIMIT = 50;
const MAX_LIMIT = 1000;
const MAX_PAGE = 1_000_000;

function wholeNumber(max: number): z.ZodType<number, string> {
  const error = `must be a whole number from 1 to ${max}`;
  return z
    .string()
    .regex(/^\d+$/, error)
    .transform(Number)
    .pipe(z.int(error).min(1, error).max(max, error));
}

export const listSchema = filterSchema.extend({
  page: wholeNumber(MAX_PAGE).optional(),
  cursor: parameterText.optional(),
  limit: wholeNumber(MAX_LIMIT).optional(),
});

export type ListQuery = z.output<typeof listSchema>;

export interface EntryPage {
  /** Newest first. */
  entries: Entry[];
  olderCursor: string | null;
  newerCursor: string | null;
}

export type Paging = Pick<ListQuery, "page" | "cursor" | "limit">;

export function listEntries(reader: Reader, query: ListQuery): Promise<EntryPage> {
  return withSelection(reader, query, (selection) => entryPage(selection, query));
}

export async function entryPage(selection: Selection, query: Paging): Promise<EntryPage> {
  const { page = 1, limit = DEFAULT_LIMIT } = query;
  if (query.page && query.cursor) throw new QueryError('Give "page" or "cursor", not both.');
  const cursor = query.cursor ? decodeCursor(query.cursor) : undefined;
  const goesBack = cursor?.direction === "newer";

  const rows = await findRows(selection, { cursor, skip: (page - 1) * limit, take: limit + 1 });
  const entries = rows.slice(0, limit).map((row) => showEntry(selection.scope, row));
  if (goesBack) entries.reverse();

  const hasMore = rows.length > limit;
  const hasOlder = goesBack || hasMore;
  const hasNewer = goesBack ? hasMore : cursor !== undefined || page > 1;
  const [newest, oldest] = [entries[0], entries.at(-1)];
  return {
    entries,
    olderCursor: hasOlder && oldest ? encodeCursor("older", oldest) : null,
    newerCursor: hasNewer && newest ? encodeCursor("newer", newest) : null,
  };
}
