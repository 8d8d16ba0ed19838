// What happened to a table that its rows' entries do not show: migrations, and gaps in capture.

import { compareColumns, type SchemaChanges } from "../../capture/schema-changes";
import type { Queryable } from "../../shared/queryable";
import type { RecordTable, TableStatus } from "./read-application";
import { logsOf, readTableEvents, type TableEvent } from "./table-events";

/** In milliseconds, with both ends included. Either may be infinite. */
export interface Span {
  from: number;
  to: number;
}

/** It ran at some time in its span. A converted column is one that went and another that came. */
export interface Migration extends Span {
  went: string[];
  came: string[];
  renamed: [from: string, to: string][];
}

export interface TableHistory {
  /** Oldest first. */
  migrations: Migration[];
  /** Rows may have changed in these with no entry. */
  gaps: Span[];
  listGaps: Map<string, Span[]>;
  /** When auditing began, if that is on record. */
  auditedFrom: number;
  /** Every name that a column of the key has had. */
  keyNames: string[];
}

export const NO_HISTORY: TableHistory = {
  migrations: [],
  gaps: [],
  listGaps: new Map(),
  auditedFrom: -Infinity,
  keyNames: [],
};

export const isWithin = (time: number, { from, to }: Span): boolean => from <= time && time <= to;

/** The names that a migration concerns, from before it and after. */
export const namesIn = ({ went, came, renamed }: Migration): string[] => [
  ...went,
  ...came,
  ...renamed.flat(),
];

const timeOf = (text: string | null | undefined): number => (text ? Date.parse(text) : -Infinity);

function spanOf({ created_at: at, details: { from, to } }: TableEvent): Span {
  return to ? { from: timeOf(from), to: timeOf(to) } : { from: +at, to: +at };
}

function toMigration(span: Span, changes: SchemaChanges): Migration {
  const { added = [], dropped = [], renamed = [], retyped = [] } = changes;
  const converted = retyped.map(({ column }) => column);
  const formerName = (name: string): string => renamed.find(({ to }) => to === name)?.from ?? name;
  return {
    ...span,
    went: [...dropped.map(({ column }) => column), ...converted.map(formerName)],
    came: [...added.map(({ column }) => column), ...converted],
    renamed: renamed.filter(({ to }) => !converted.includes(to)).map(({ from, to }) => [from, to]),
  };
}

function findMigrations(table: TableStatus, events: TableEvent[]): Migration[] {
  const migrations: Migration[] = [];
  let ignored: string[] | undefined;
  for (const event of events) {
    if (event.action === "schema_changed")
      migrations.push(toMigration(spanOf(event), event.details));
    const [before, after] = [ignored, event.details.ignored];
    ignored = after ?? before;
    if (!before || !after) continue;
    // To the trail, a column that is ignored from now on has gone, and one that no longer is has come.
    migrations.push({
      from: +event.created_at,
      to: +event.created_at,
      went: after.filter((name) => !before.includes(name)),
      came: before.filter((name) => !after.includes(name)),
      renamed: [],
    });
  }
  // What the next check will find, unless that ran between reading the table and reading its events.
  const from = timeOf(table.checkedAt);
  if (table.present && !events.some((each) => each.details.to && spanOf(each).from === from))
    migrations.push(
      toMigration({ from, to: Infinity }, compareColumns(table.installed, table.present)),
    );
  return migrations.filter((migration) => namesIn(migration).length > 0);
}

function findGaps(table: TableStatus, events: TableEvent[]): Span[] {
  const gaps = events.flatMap((event, index): Span[] => {
    const { action, details } = event;
    const span = spanOf(event);
    const endOfNext = (isEnd: (later: TableEvent) => boolean | undefined): number | undefined => {
      const end = events.slice(index + 1).find(isEnd);
      return end && spanOf(end).to;
    };
    if (action === "detached" || action === "dropped") {
      const to = endOfNext(
        (later) =>
          later.action === "attached" ||
          (action === "dropped" && later.action === "repaired" && later.resource_name !== null),
      );
      return [{ from: span.from, to: to ?? Infinity }];
    }
    const removed = details.partitions_removed;
    if (removed) {
      const to = endOfNext((later) =>
        later.details.partitions_added?.some((name) => removed.includes(name)),
      );
      return [{ from: span.from, to: to ?? span.to }];
    }
    // A table that is new under its name has nothing to do with the entries of an earlier one.
    if (action === "attached" && details.from && index === 0) return [{ ...span, from: -Infinity }];
    return ["repaired", "truncated", "database_restored"].includes(action) || details.former_key
      ? [span]
      : [];
  });
  if (table.isFaulty && !table.isDropped)
    gaps.push({ from: timeOf(table.checkedAt), to: Infinity });
  return gaps;
}

/** Follows columns back through the migrations. Gives all their names, and the migrations that replaced one. */
function traceColumns(
  present: string[],
  migrations: Migration[],
): { names: string[]; replacedIn: Span[] } {
  const traced = { names: [...present], replacedIn: [] as Span[] };
  let names = present;
  for (const migration of migrations.toReversed()) {
    if (migration.came.some((name) => names.includes(name))) traced.replacedIn.push(migration);
    names = names.map((name) => migration.renamed.find(([, to]) => to === name)?.[0] ?? name);
    traced.names.push(...names);
  }
  return traced;
}

export async function readTableHistory(
  trail: Queryable,
  table: RecordTable,
  organizationId: string,
): Promise<TableHistory> {
  const events = await readTableEvents(
    trail,
    await logsOf(trail, table, organizationId),
    [table, ...table.others].map(({ name }) => name),
  );
  const own = events.get(table.name) ?? [];
  const gapsOf = (each: TableStatus): Span[] => findGaps(each, events.get(each.name) ?? []);
  const migrations = findMigrations(table, own);
  const key = traceColumns(table.key, migrations);
  return {
    migrations,
    gaps: [
      ...[table, ...table.others.filter(({ list }) => !list)].flatMap(gapsOf),
      // Converting the key or the tenant column can make any row another.
      ...key.replacedIn,
      ...traceColumns([table.tenant], migrations).replacedIn,
    ],
    listGaps: new Map(
      table.others.flatMap((each) => (each.list ? [[each.list, gapsOf(each)]] : [])),
    ),
    auditedFrom: own[0]?.action === "attached" ? +own[0].created_at : -Infinity,
    keyNames: [
      ...new Set([...key.names, ...own.flatMap(({ details }) => details.former_key ?? [])]),
    ],
  };
}
