import { z } from "zod";
import { tallyCodes } from "../search-index/bitmap";
import { FACET_NAMES, SEPARATOR, type Facet, type Label } from "../search-index/columns";
import { countSelection } from "./count-entries";
import { filterSchema, type Filter } from "../filter/filter";
import type { Reader } from "../filter/reader";
import { withSelection } from "./open-selection";
import type { Selection } from "./selection";
import { sql, type Sql } from "../../shared/sql";
import { entriesDuring, runsOf, type IndexedRange, type TimeRange } from "./ranges";
import { CHANGES } from "../filter/text-match";

const MAX_VALUES = 1000;
/** These bound the memory that a facet takes when nearly every entry has a value of its own. */
const MAX_COUNTED_VALUES = 100_000;
const SEGMENTS_AT_ONCE = 16;

/** The column's value in the newest entry of a group. Citus has no `max` of arrays, so it follows the id as text. */
const latest = (column: Sql): Sql =>
  sql`substr(nullif(substr(max((id::text || coalesce('=' || ${column}, '')) collate "C"), 37), ''), 2)`;

interface Grouping {
  key: Sql;
  /** Default: the key. */
  value?: Sql;
  name?: Sql;
  join?: Sql;
}

const FACETS: Record<Facet, Grouping> = {
  module: { key: sql`lower(module)` },
  resource_type: { key: sql`lower(resource_type)` },
  action: { key: sql`lower(action)` },
  event: { key: sql`lower(resource_type || '.' || action)` },
  actor: {
    key: sql`coalesce(user_id, user_name collate "C")`,
    value: latest(sql`coalesce(user_email, user_id, user_name)`),
    name: latest(sql`user_name`),
  },
  actor_type: { key: sql`actor_type` },
  workspace_id: { key: sql`workspace_id` },
  ip: { key: sql`ip` },
  country: { key: sql`country` },
  field: {
    key: sql`field`,
    join: sql`, lateral (select distinct split_part(change ->> 'field', '.', 1) as field from ${CHANGES} change) fields`,
  },
};

export const facetSchema = filterSchema.extend({
  facet: z.enum(FACET_NAMES, `must be one of ${FACET_NAMES.join(", ")}`),
});

const facetCountSchema = z.object({
  value: z.string(),
  name: z.string().nullable().describe("An actor's latest name"),
  count: z.int().min(1),
});

export type FacetCount = z.infer<typeof facetCountSchema>;

export const facetCountsSchema = z.object({
  values: z.array(facetCountSchema),
  is_exact: z.boolean().describe("False when not every entry or value was counted"),
});

export type FacetCounts = z.infer<typeof facetCountsSchema>;

/** The count of one key in one time range. */
type KeyCount = FacetCount & { key: string };

function tallyGap(selection: Selection, facet: Facet, gap: TimeRange): Promise<KeyCount[]> {
  const { key, value = key, name = sql`null`, join = sql`` } = FACETS[facet];
  return selection.select<KeyCount>(
    sql`select ${key} as key, ${value} as value, ${name} as name, count(*)::int as count
        from ${entriesDuring(gap)} ${join} where ${selection.where} and ${key} is not null group by ${key}
        order by count desc limit ${MAX_COUNTED_VALUES + 1}`,
  );
}

/** Counts the labels of the matching entries, ordered by when each was last used. */
async function tallySegments(
  { index }: Selection,
  facet: Facet,
  oldestFirst: IndexedRange[],
): Promise<KeyCount[]> {
  const partial = oldestFirst.filter(({ count, segment }) => count < segment.size);
  const labelLists = await index.labels(
    oldestFirst.map(({ segment }) => segment),
    facet,
  );
  const codeLists = await index.codes(
    partial.map(({ segment }) => segment),
    facet,
  );
  const totals = new Map<string, { count: number; range: number; ordinal: number }>();
  oldestFirst.forEach((range, position) => {
    const labels = labelLists[position] ?? [];
    const codes = codeLists[partial.indexOf(range)];
    const counts = codes && tallyCodes(range.bits, codes, labels.length);
    for (let code = 0; code < labels.length && totals.size <= MAX_COUNTED_VALUES; code++) {
      const label = labels[code] as Label;
      const count = counts ? (counts[code] ?? 0) : label[1];
      if (label[0] === null || count === 0) continue;
      let total = totals.get(label[0]);
      if (!total) {
        total = { count: 0, range: 0, ordinal: 0 };
        totals.set(label[0], total);
      }
      total.count += count;
      total.range = position;
      total.ordinal = label[2];
    }
  });
  const inOrder = [...totals].sort(([, a], [, b]) => a.range - b.range || a.ordinal - b.ordinal);
  return inOrder.flatMap(([label, { count }]): KeyCount[] => {
    const pieces = label.split(SEPARATOR);
    if (facet !== "actor") return pieces.map((key) => ({ key, value: key, name: null, count }));
    const [key = "", value = "", name = null] = pieces;
    return [{ key, value, name, count }];
  });
}

/** The values that one parameter takes among the entries that a filter selects, commonest first. */
export function facetCounts(reader: Reader, facet: Facet, filter: Filter): Promise<FacetCounts> {
  return withSelection(reader, filter, async (selection) => {
    const { ranges, isExact } = await countSelection(selection);
    const oldestFirst = ranges.toSorted((a, b) => (a.from < b.from ? -1 : 1));
    const byKey = new Map<string, FacetCount>();
    let hasAllValues = true;
    for (const run of runsOf(oldestFirst, SEGMENTS_AT_ONCE)) {
      const tallies = Array.isArray(run)
        ? await tallySegments(selection, facet, run)
        : await tallyGap(selection, facet, run);
      for (const { key, value, name, count } of tallies)
        byKey.set(key, { value, name, count: count + (byKey.get(key)?.count ?? 0) });
      hasAllValues = Math.max(tallies.length, byKey.size) <= MAX_COUNTED_VALUES;
      if (!hasAllValues) break;
    }
    const values = [...byKey.values()].sort(
      (a, b) => b.count - a.count || (a.value < b.value ? -1 : 1),
    );
    return { values: values.slice(0, MAX_VALUES), is_exact: isExact && hasAllValues };
  });
}
