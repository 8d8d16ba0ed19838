// Turns what a table's policy says of other tables into relations.

import { escapeIdentifier } from "pg";
import {
  ConfigError,
  own,
  referencesOf,
  tableOf,
  tenantPathsOf,
  type Config,
  type Place,
  type TableConfig,
  type Target,
} from "./config";
import type { Catalog, CatalogTable } from "./read-catalog";
import type { Audience, Relation } from "./table-policy";

/** The policies and the tables that they are about. */
export interface Source {
  config: Config;
  catalog: Catalog;
}

export function checkColumn(table: CatalogTable, name: string, place: Place): string {
  const names = table.columns.map((column) => column.name);
  if (!names.includes(name))
    throw new ConfigError(
      place,
      `The policy of ${table.name} names ${name}, which is not one of its columns. It has ${names.join(", ")}.`,
    );
  return name;
}

/** Another table that is audited as records. */
function recordsOf(
  { config, catalog }: Source,
  name: string,
  place: Place,
): [CatalogTable, TableConfig] {
  const [table, declared] = [catalog.get(name), own(config.tables, name)];
  if (!table) throw new ConfigError(place, `There is no table ${name}.`);
  if (!declared || declared.unaudited || declared.list)
    throw new ConfigError(place, `${name} is not audited as a record.`);
  return [table, declared];
}

/** Two schemas may each have a table of one name, and types ignore case. */
export function typeOf({ config, catalog }: Source, table: CatalogTable): string {
  const isShared = [...catalog.values()].some(
    (other) => other !== table && other.bareName.toLowerCase() === table.bareName.toLowerCase(),
  );
  return own(config.tables, table.name)?.type ?? (isShared ? table.name : table.bareName);
}

/** The column that holds the tenant's key itself, or "". */
export function tenantColumnOf({ config, catalog }: Source, table: CatalogTable): string {
  const declared = own(config.tables, table.name) ?? {};
  if (table.name === config.tenant) return (declared.key ?? table.key)[0] ?? "";
  const paths = tenantPathsOf(declared);
  const direct = paths.find((path) => {
    const target = typeof path === "string" && own(referencesOf(declared), path);
    if (!target || target !== config.tenant) return target === undefined;
    // A foreign key may go by another of the tenant's columns, such as its slug.
    const matches = table.foreignKeys.find(
      (key) => key.target === target && key.columns.join() === path,
    )?.matches;
    return paths.length === 1 && (!matches || matches.join() === catalog.get(target)?.key.join());
  });
  return typeof direct === "string" ? direct : "";
}

/** Without the tenant, which is in each entry anyway. */
export function keyOf(source: Source, table: CatalogTable): string[] {
  const key = own(source.config.tables, table.name)?.key ?? table.key;
  return key.length > 1 ? key.filter((name) => name !== tenantColumnOf(source, table)) : key;
}

/** The relation by a record's id, which needs the tenant too where ids are unique only within one. */
function byKey(
  source: Source,
  target: CatalogTable,
  [tenant, column]: [string, string],
  place: Place,
): Relation {
  const [key, more] = keyOf(source, target);
  const isScoped =
    !target.uniques.some((unique) => unique.join() === key) &&
    target.key.includes(tenantColumnOf(source, target));
  if (!key || more || (isScoped && !tenant))
    throw new ConfigError(
      place,
      `${column} alone cannot find a row of ${target.name}, whose key has several columns.`,
    );
  const [columns, matches] = isScoped
    ? [
        [tenant, column],
        [tenantColumnOf(source, target), key],
      ]
    : [[column], [key]];
  return { table: target.table, type: typeOf(source, target), columns, matches };
}

export function planLinkEnd(
  source: Source,
  table: CatalogTable,
  [column, name]: [string, string],
  place: Place,
): Relation {
  const [target, { secret = [] }] = recordsOf(source, name, [...place, 1]);
  if (keyOf(source, target).some((part) => secret.includes(part)))
    throw new ConfigError(place, `The key of ${name} is secret, and a list would show it.`);
  return byKey(
    source,
    target,
    [tenantColumnOf(source, table), checkColumn(table, column, [...place, 0])],
    place,
  );
}

function planReference(
  source: Source,
  table: CatalogTable,
  column: string,
  given: Target,
  place: Place,
): Relation {
  const [target] = recordsOf(source, tableOf(given), place);
  const named = { table: target.table, type: typeOf(source, target) };
  checkColumn(table, column, place);
  if (typeof given !== "string")
    return {
      ...named,
      columns: [column],
      matches: [checkColumn(target, given.column, [...place, "column"])],
    };
  const key = table.foreignKeys.find(
    (each) => each.target === target.name && each.columns.includes(column),
  );
  if (!key) return byKey(source, target, [tenantColumnOf(source, table), column], place);
  const columns = [...key.columns.filter((name) => name !== column), column];
  return {
    ...named,
    columns,
    matches: columns.map((name) => key.matches[key.columns.indexOf(name)] ?? ""),
  };
}

/** The relation from a row to the one that points at it. */
function planOwner(
  source: Source,
  table: CatalogTable,
  { owner, column }: { owner: string; column: string },
  place: Place,
): Relation {
  const [holder, declared] = recordsOf(source, owner, [...place, "owner"]);
  const pointing = planReference(
    source,
    holder,
    column,
    own(referencesOf(declared), column) ?? table.name,
    [...place, "column"],
  );
  if (pointing.table !== table.table)
    throw new ConfigError(place, `${column} of ${owner} does not refer to ${table.name}.`);
  if (!holder.uniques.some((unique) => unique.every((name) => pointing.columns.includes(name))))
    throw new ConfigError(
      place,
      `${column} of ${owner} is not unique, so a row of ${table.name} could have owners in several tenants.`,
    );
  return {
    table: holder.table,
    type: typeOf(source, holder),
    columns: pointing.matches,
    matches: pointing.columns,
  };
}

export function planRelations(
  source: Source,
  table: CatalogTable,
  declared: TableConfig,
): Relation[] {
  const at = (...rest: Place): Place => ["tables", table.name, ...rest];
  const tenant = tenantColumnOf(source, table);
  const paths = table.name === source.config.tenant ? [] : tenantPathsOf(declared);
  const flags = (isPath: boolean, name: string): Partial<Relation> => ({
    ...(isPath && { is_path: true }),
    ...(declared.namedAfter === name && { gives_name: true }),
  });
  const references = Object.entries(referencesOf(declared)).map(([column, target]): Relation => {
    const isParent = own(declared.parents, column) !== undefined;
    return {
      ...planReference(
        source,
        table,
        column,
        target,
        at(isParent ? "parents" : "references", column),
      ),
      ...(column !== tenant && !declared.ignored?.includes(column) && { is_label: true }),
      ...(isParent && { is_parent: true }),
      ...flags(column !== tenant && paths.includes(column), column),
    };
  });
  const owners = paths.flatMap((path): Relation | [] =>
    typeof path === "string"
      ? []
      : {
          ...planOwner(source, table, path, at("tenant")),
          is_parent: true,
          ...flags(true, path.owner),
        },
  );
  const stray = paths.find(
    (path) => typeof path === "string" && path !== tenant && !own(referencesOf(declared), path),
  );
  if (typeof stray === "string")
    throw new ConfigError(
      at("tenant"),
      `${stray} is one of several ways to the tenant, so it must be among the references.`,
    );
  const relations = [...references, ...owners].filter(
    (each) => each.is_label ?? each.is_parent ?? each.is_path ?? each.gives_name,
  );
  if (declared.namedAfter && !relations.some((relation) => relation.gives_name))
    throw new ConfigError(
      at("namedAfter"),
      `${declared.namedAfter} is neither a reference nor the owner of ${table.name}.`,
    );
  // A sentence names the first parent.
  return relations.toSorted((a, b) => Number(b.is_parent ?? 0) - Number(a.is_parent ?? 0));
}

export function planAudience(
  source: Source,
  start: string,
  path: string[],
  place: Place,
): Audience {
  const quote = (name: string): string => escapeIdentifier(name).replaceAll("%", "%%");
  let [reached, query] = [start, "%2$L"];
  let target: Relation | undefined;
  for (const name of path) {
    const [link, { owner, item } = {}] = [
      source.catalog.get(name),
      own(source.config.tables, name),
    ];
    const [near, far] = owner?.[1] === reached ? [owner, item] : [item, owner];
    if (!link || near?.[1] !== reached || !far)
      throw new ConfigError(place, `${name} is not a link from ${reached}.`);
    const tenant = tenantColumnOf(source, link);
    query = `select ${quote(far[0])} from ${link.table.replaceAll("%", "%%")} where ${tenant && `${quote(tenant)} = %1$L and `}${quote(near[0])} in (${query})`;
    [reached, target] = [far[1], planLinkEnd(source, link, far, place)];
  }
  return { target: target as Relation, query };
}
