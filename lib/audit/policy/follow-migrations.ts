// Carries policies over the application's migrations: renames are followed, and what was dropped is taken out.

import {
  own,
  referencesOf,
  tableOf,
  tenantPathsOf,
  type Config,
  type TableConfig,
  type Target,
  type TenantPath,
} from "./config";
import type { Catalog } from "./read-catalog";

interface Named {
  formerNames: string[];
}

/** Each table and column by its present name, with what outlasts a rename. */
export type KnownTables = Record<
  string,
  Named & { oid: number; columns: Record<string, Named & { number: number }> }
>;

const after = ([name, earlier]: [string, Named] | [] = [], now: string): string[] =>
  [...(earlier?.formerNames ?? []), name ?? now].filter((former) => former !== now);

export function trackTables(known: KnownTables, catalog: Catalog): KnownTables {
  const tracked = [...catalog.values()].map((table) => {
    // The name counts first: a restored dump has other oids, and a migration may swap two tables.
    const earlier =
      Object.entries(known).find(([name]) => name === table.name) ??
      Object.entries(known).find(([name, { oid }]) => oid === table.oid && !catalog.has(name));
    const columns = table.columns.map(({ name, number }) => {
      const before = Object.entries(earlier?.[1].columns ?? {}).find(([former, column]) =>
        earlier?.[1].oid === table.oid ? column.number === number : former === name,
      );
      return [name, { number, formerNames: after(before, name) }];
    });
    return [
      table.name,
      {
        oid: table.oid,
        formerNames: after(earlier, table.name),
        columns: Object.fromEntries(columns),
      },
    ];
  });
  return Object.fromEntries(tracked) as KnownTables;
}

/**
 * What each of the `listed` names is called now. One that is gone gives undefined. A name that was never
 * listed is someone's own, and is left for the planner to judge.
 */
function renamer(
  listed: string[],
  present: Record<string, Named>,
): (name: string) => string | undefined {
  const renames = new Map<string, string>();
  for (const [name, { formerNames }] of Object.entries(present)) {
    const former = formerNames.findLast((each) => listed.includes(each));
    // A name that is listed too may have been freed by a drop, and then taken by a rename.
    if (former && (!listed.includes(name) || !own(present, former))) renames.set(former, name);
  }
  const taken = [...renames.values()];
  return (name) =>
    renames.get(name) ??
    (listed.includes(name) && (!own(present, name) || taken.includes(name)) ? undefined : name);
}

interface Names {
  table(name: string): string | undefined;
  column(table: string, name: string): string | undefined;
}

function followTable(name: string, policy: TableConfig, names: Names): TableConfig | undefined {
  const column = (each: string | undefined): string | undefined => each && names.column(name, each);
  const some = (list: string[] | undefined): string[] | undefined => {
    const left = list?.flatMap((each) => column(each) ?? []);
    return left?.length || list?.length === 0 ? left : undefined;
  };
  const all = (list: string[] | undefined): string[] | undefined =>
    some(list)?.length === list?.length ? some(list) : undefined;
  const target = (given: Target): Target | undefined => {
    const table = names.table(tableOf(given));
    if (typeof given === "string" || !table) return table;
    const matched = names.column(given.table, given.column);
    return matched && { table, column: matched };
  };
  const byColumn = <Value>(
    record: Record<string, Value> | undefined,
    follow: (value: Value) => Value | undefined,
  ): Record<string, Value> | undefined => {
    const left = Object.entries(record ?? {})
      .map(([key, value]) => [column(key), follow(value)])
      .filter((pair) => !pair.includes(undefined));
    return left.length > 0 ? (Object.fromEntries(left) as Record<string, Value>) : undefined;
  };
  const path = (given: TenantPath): TenantPath | undefined => {
    if (typeof given === "string") {
      const reference = own(referencesOf(policy), given);
      return reference && !target(reference) ? undefined : column(given);
    }
    const [owner, pointing] = [names.table(given.owner), names.column(given.owner, given.column)];
    return owner && pointing && { owner, column: pointing };
  };
  const end = (given: [string, string] | undefined): [string, string] | undefined => {
    const [own, table] = [column(given?.[0]), given && names.table(given[1])];
    return own && table ? [own, table] : undefined;
  };

  const paths = tenantPathsOf(policy).flatMap((each) => path(each) ?? []);
  const audience = policy.audience
    ?.map((links) => links.map(names.table))
    .filter((links): links is string[] => !links.includes(undefined));
  const followed: TableConfig = {
    ...policy,
    tenant: policy.tenant && (Array.isArray(policy.tenant) && paths.length > 0 ? paths : paths[0]),
    key: all(policy.key),
    name: Array.isArray(policy.name) ? some(policy.name) : column(policy.name),
    orName: column(policy.orName),
    workspace: column(policy.workspace),
    softDelete: column(policy.softDelete),
    parents: byColumn(policy.parents, target),
    references: byColumn(policy.references, target),
    audience,
    ignored: some(policy.ignored),
    secret: some(policy.secret),
    kept: policy.kept?.flatMap((each) => {
      const [head = "", ...rest] = policy.columns?.includes(each) ? [each] : each.split(".");
      return column(head) ? [column(head), ...rest].join(".") : [];
    }),
    bulky: some(policy.bulky),
    flattened: byColumn(policy.flattened, (member) => member),
    link: all(policy.link),
    owner: end(policy.owner),
    item: end(policy.item),
    columns: some(policy.columns),
  };
  const { namedAfter = "" } = policy;
  const [reference, owning] = [
    own(referencesOf(policy), namedAfter),
    tenantPathsOf(policy).find((each) => typeof each !== "string" && each.owner === namedAfter),
  ];
  if (reference) followed.namedAfter = target(reference) && column(namedAfter);
  if (owning) followed.namedAfter = path(owning) && names.table(namedAfter);
  // A link table that has lost an end is guessed anew.
  return (policy.owner && !followed.owner) || (policy.item && !followed.item)
    ? undefined
    : followed;
}

export function followMigrations(config: Config, known: KnownTables): Config {
  // A table whose columns are not listed was added by hand, so a wrong name there is a slip and no drop.
  const listed = Object.keys(config.tables).filter(
    (name) => config.tables[name]?.columns ?? config.tables[name]?.unaudited,
  );
  const table = renamer(listed, known);
  const columns = new Map(
    Object.entries(config.tables).map(([name, policy]) => [
      name,
      renamer(policy.columns ?? [], own(known, table(name) ?? "")?.columns ?? {}),
    ]),
  );
  const names: Names = {
    table,
    column: (of, name) => (columns.has(of) ? columns.get(of)?.(name) : name),
  };
  const tables = Object.entries(config.tables).flatMap(([name, policy]) => {
    const followed = table(name) && followTable(name, policy, names);
    const hasGrown =
      policy.list &&
      Object.keys(own(known, table(name) ?? "")?.columns ?? {}).length >
        (policy.columns?.length ?? Infinity);
    return followed && !hasGrown ? [[table(name), followed]] : [];
  });
  return {
    ...config,
    tenant: config.tenant && (table(config.tenant) ?? config.tenant),
    tables: Object.fromEntries(tables) as Config["tables"],
  };
}
