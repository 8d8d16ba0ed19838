// Changes to the trail's large tables, which would hold up writes if a migration made them. The catalog
// tells which are still due, so a step that was cut short is simply run again.

import { needsClockIndex } from "../../audit/read/results/index-by-clock";
import type { Queryable } from "../../audit/shared/queryable";

export interface Step {
  /** Such as "building the index x". */
  name: string;
  isDue(database: Queryable): Promise<boolean>;
  /** Each is sent by itself, as a concurrent build and Citus require. */
  statements: string[];
}

const isSo =
  (condition: string): Step["isDue"] =>
  async (database) =>
    (await database.query(`select where ${condition}`)).rowCount === 1;

const relation = (name: string): string => `to_regclass('trailbook_audit.${name}')`;

function buildIndex(
  name: string,
  definition: string,
  { isWanted, first }: { isWanted?: Step["isDue"]; first?: string } = {},
): Step {
  const isMissing = isSo(
    `not exists (select from pg_index where indexrelid = ${relation(name)} and indisvalid)`,
  );
  return {
    name: `building the index ${name}`,
    isDue: async (database) =>
      (await isMissing(database)) && (await isWanted?.(database)) !== false,
    statements: [
      ...(first ? [first] : []),
      // A build that was cut short leaves an index that cannot be used.
      `drop index concurrently if exists trailbook_audit.${name}`,
      `create index concurrently ${name} on trailbook_audit.${definition}`,
    ],
  };
}

/** An index is packed again once its table has grown by this factor, which costs five builds in all. */
export const REPACK_GROWTH = 1.25;
const FEWEST_REPACKED = 100_000;

/**
 * Rows that arrive in the middle of an index, as at the end of each tenant's part, leave its pages half
 * empty. The index's comment says how many rows the table had when it was last packed.
 */
function repackIndex(name: string, table: string): Step {
  const rows = `(select reltuples::bigint from pg_class where oid = ${relation(table)})`;
  const packed = `substring(obj_description(${relation(name)}, 'pg_class') from '^Packed at (\\d+) rows$')::bigint`;
  return {
    name: `packing the index ${name}`,
    isDue: isSo(`${rows} >= greatest(${FEWEST_REPACKED}, ${REPACK_GROWTH} * ${packed})`),
    statements: [
      // What a run that was cut short leaves.
      `drop index concurrently if exists trailbook_audit.${name}_ccnew`,
      `drop index concurrently if exists trailbook_audit.${name}_ccold`,
      `reindex index concurrently trailbook_audit.${name}`,
      `do $$ begin
         execute format('comment on index trailbook_audit.${name} is %L', format('Packed at %s rows', ${rows}));
       end $$`,
    ],
  };
}

/** Whoever waits for a table's lock makes every later user of the table wait too. */
const impatiently = (statement: string): string[] => [
  "begin",
  "select trailbook_audit.set_local('lock_timeout', '100ms')",
  statement,
  "commit",
];

/** In order: an index is dropped only after the one that takes its place is built. */
const STEPS: Step[] = [
  {
    // Ids rise, so a page needs room only for the few that arrive out of turn.
    name: "filling the pages of entries_pkey",
    isDue: isSo(
      `(select reloptions is null from pg_class where oid = ${relation("entries_pkey")})`,
    ),
    statements: impatiently("alter index trailbook_audit.entries_pkey set (fillfactor = 98)"),
  },
  // With neither time nor id in the key, PostgreSQL stores it once for all of a record's entries. Led by
  // the organization, so small an index would tempt the planner for any query on a new tenant.
  buildIndex(
    "entries_by_resource",
    "entries (resource_id, organization_id, (operation = 'delete'))",
  ),
  // A tenant's name is in the latest entry of its own row, and a search of tenants asks for each one's.
  buildIndex(
    "entries_of_tenant",
    "entries (organization_id, created_at, id) where (resource_id = organization_id) is true",
  ),
  {
    name: "dropping the index entries_by_record",
    isDue: isSo(`${relation("entries_by_record")} is not null`),
    statements: ["drop index concurrently trailbook_audit.entries_by_record"],
  },
  // A unique key would have to hold the organization. The sealer checks that an entry has no leaf yet.
  buildIndex("leaves_by_entry", "leaves (entry_id)", {
    // Only the statistics will tell the planner that an entry has one leaf.
    first: "analyze trailbook_audit.leaves",
  }),
  {
    name: "dropping the index leaves_entry_id_organization_id_key",
    isDue: isSo(`${relation("leaves_entry_id_organization_id_key")} is not null`),
    statements: impatiently(
      "alter table trailbook_audit.leaves drop constraint leaves_entry_id_organization_id_key",
    ),
  },
  buildIndex("entries_by_clock", "entries (created_at)", { isWanted: needsClockIndex }),
  repackIndex("entries_by_time", "entries"),
  repackIndex("entries_by_resource", "entries"),
  repackIndex("leaves_pkey", "leaves"),
  repackIndex("leaves_by_entry", "leaves"),
];

export async function dueSteps(database: Queryable): Promise<Step[]> {
  const due: Step[] = [];
  for (const step of STEPS) if (await step.isDue(database)) due.push(step);
  return due;
}
