import type { EntryRow } from "../../entry";
import { EVERY_TENANT } from "../filter/scope";
import { ordinalsOf, takeFrom } from "../search-index/bitmap";
import { isEverything } from "../search-index/expression";
import type { SegmentEntry } from "../search-index/segment-reader";
import { cursorCondition, type Cursor } from "./cursor";
import { QueryError } from "../../shared/query-error";
import type { Selection } from "./selection";
import { all, sql, verbatim, type Sql } from "../../shared/sql";
import { entriesDuring, entriesWithIds, runsOf, type IndexedRange, type TimeRange } from "./ranges";

const MAX_CANDIDATES_AT_ONCE = 5000;
/**
 * Without a filter, the table's B-tree reaches an offset this small sooner than the search index.
 */
const NEAR_OFFSET = 1000;
/** Several organizations' entries are merged in memory, up to the page. */
const MAX_MERGED_OFFSET = 100_000;

interface Search<Column> {
  /** Default: all of them. */
  columns?: Column[];
  cursor?: Cursor;
  skip?: number;
  take: number;
  /** A further condition that nearly every entry meets. It cannot be given with `skip`. */
  also?: Sql;
}

type Key = Pick<EntryRow, "id" | "created_at">;

/** The ordinals of segments that follow each other, in the order of reading and from the cursor's time on. */
async function candidatesOf(
  selection: Selection,
  run: IndexedRange[],
  cursor: Cursor | undefined,
): Promise<Generator<SegmentEntry>> {
  const isNewer = cursor?.direction === "newer";
  const time = cursor ? Date.parse(cursor.createdAt) + (isNewer ? 0 : 1) : Infinity;
  const bounds = await selection.index.ordinalsAt(run.map(({ segment }) => ({ segment, time })));
  return (function* () {
    for (const [index, { segment, bits }] of run.entries()) {
      const bound = bounds[index] ?? 0;
      for (const ordinal of ordinalsOf(bits, !isNewer))
        if (ordinal >= bound === isNewer) yield { segment, ordinal };
    }
  })();
}

async function rangesToRead(
  selection: Selection,
  organizationId: string,
  { cursor, skip = 0 }: Search<unknown>,
): Promise<TimeRange[]> {
  if (isEverything(selection.expressionOf(organizationId)) && skip <= NEAR_OFFSET)
    return [selection.wholeOf(organizationId)];
  const ranges = await selection.rangesOf(organizationId);
  if (!cursor) return ranges;
  const time = Date.parse(cursor.createdAt);
  return cursor.direction === "older"
    ? ranges.filter(({ from }) => from <= time)
    : ranges.filter(({ until }) => until > time).reverse();
}

async function findInOrganization<Row extends object>(
  selection: Selection,
  organizationId: string,
  search: Search<string>,
): Promise<Row[]> {
  const { columns = ["*"], cursor, take, also } = search;
  const order = cursor?.direction === "newer" ? sql`asc` : sql`desc`;
  // The index only finds candidates. Every row must still pass the same condition as any other
  // read.
  const where = all([selection.where, cursor && cursorCondition(cursor), also]);
  const { isExact } = selection.expressionOf(organizationId);
  const rows: Row[] = [];
  let { skip = 0 } = search;

  async function readFrom(source: Sql): Promise<void> {
    const found = await selection.select<Row>(
      sql`select ${verbatim(columns.join(", "))} from ${source} where ${where}
          order by created_at ${order}, id ${order} limit ${take - rows.length} offset ${skip}`,
    );
    for (const row of found) rows.push(row);
    if (found.length > 0) skip = 0;
    if (skip === 0) return;
    const [skipped] = await selection.select<{ count: number }>(
      sql`select count(*)::int from ${source} where ${where}`,
    );
    skip -= skipped?.count ?? 0;
  }

  async function readRun(run: IndexedRange[]): Promise<void> {
    while (isExact && run[0] && run[0].count <= skip) skip -= run.shift()?.count ?? 0;
    if (run.length === 0) return;
    const candidates = await candidatesOf(selection, run, cursor);
    if (isExact) skip -= takeFrom(candidates, skip).length;
    for (let size = take - rows.length; rows.length < take; size *= 4) {
      const keys = await selection.index.keysAt(
        takeFrom(candidates, Math.min(size, MAX_CANDIDATES_AT_ONCE)),
      );
      if (keys.length === 0) return;
      await readFrom(
        entriesWithIds(
          organizationId,
          keys.map(({ id }) => id),
        ),
      );
    }
  }

  for (const run of runsOf(await rangesToRead(selection, organizationId, search))) {
    if (rows.length < take)
      await (Array.isArray(run) ? readRun(run) : readFrom(entriesDuring(run)));
  }
  return rows;
}

/** Rows of a selection from the cursor on, nearest first. With no cursor, the newest. */
export async function findRows<Column extends keyof EntryRow = keyof EntryRow>(
  selection: Selection,
  search: Search<Column>,
): Promise<Pick<EntryRow, Column>[]> {
  const [only, another] = selection.organizationIds;
  const { columns = ["*"], skip = 0, take } = search;
  if ((another || only === EVERY_TENANT) && skip > MAX_MERGED_OFFSET) {
    throw new QueryError(
      `Over several organizations, "page" reaches ${MAX_MERGED_OFFSET.toLocaleString("en-US")} entries. Use "cursor" to go further.`,
    );
  }
  if (!another) return only ? findInOrganization(selection, only, search) : [];

  const sign = search.cursor?.direction === "newer" ? 1 : -1;
  const keys: Key[][] = [];
  for (const organizationId of selection.organizationIds)
    keys.push(
      await findInOrganization(selection, organizationId, {
        ...search,
        columns: ["id", "created_at"],
        skip: 0,
        take: skip + take,
      }),
    );
  const chosen = keys
    .flat()
    .sort((a, b) => sign * (Number(a.created_at) - Number(b.created_at) || (a.id < b.id ? -1 : 1)))
    .slice(skip, skip + take);
  return selection.select(
    sql`select ${verbatim(columns.join(", "))} from (
          select * from trailbook_audit.entries
          where organization_id = any(${selection.organizationIds}) and id = any(${chosen.map(({ id }) => id)}) offset 0
        ) entries where ${selection.where}
        order by created_at ${sign > 0 ? sql`asc` : sql`desc`}, id ${sign > 0 ? sql`asc` : sql`desc`}`,
  );
}
