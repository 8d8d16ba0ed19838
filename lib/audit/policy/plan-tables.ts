// Turns declared policies into those that capture is written from, and refuses any that cannot work.

import { toWords } from "../describe/words";
import { ATTACHED_MODULE } from "../shared/attached-module";
import { numbersOf } from "./choose-policy";
import { ConfigError, own, type Place, type TableConfig } from "./config";
import { keepRules, splitPath } from "./keep-rules";
import {
  checkColumn,
  keyOf,
  planAudience,
  planLinkEnd,
  planRelations,
  tenantColumnOf,
  typeOf,
  type Source,
} from "./plan-relations";
import type { CatalogTable } from "./read-catalog";
import { findObstacles } from "./read-table";
import type { LinkTablePolicy, RowTablePolicy, Rule, TablePolicy } from "./table-policy";

/** Given for an application's tables, and not for Trailbook's own. */
export interface Host {
  operatorOrganization: string;
  keySalt: string;
}

function moduleOf({ module }: TableConfig, host: Host | undefined): string {
  if (!host) return module ?? "";
  return module ? `${ATTACHED_MODULE}.${module}` : ATTACHED_MODULE;
}

function planRules(
  source: Source,
  table: CatalogTable,
  declared: TableConfig,
): Record<string, Rule> {
  const at = (...rest: Place): Place => ["tables", table.name, ...rest];
  const rules = new Map<string, Rule>();
  const add = (name: string, rule: Rule): unknown =>
    rules.set(name, { ...rules.get(name), ...rule });
  const has = (name: string): boolean => table.columns.some((column) => column.name === name);
  const kept = (declared.kept ?? []).map((path, index) =>
    has(path) ? [path] : splitPath(path, (name) => checkColumn(table, name, at("kept", index))),
  );
  for (const [name, rule] of Object.entries(keepRules(kept))) {
    if (declared.secret?.includes(name))
      throw new ConfigError(at("kept"), `${name} of ${table.name} cannot be both kept and secret.`);
    add(name, rule);
  }
  for (const { name, baseType } of table.columns)
    if (source.config.timestampsAreUtc && baseType === "timestamp") add(name, { utc: true });
  for (const [name, member] of Object.entries(declared.flattened ?? {}))
    add(checkColumn(table, name, at("flattened", name)), { flattened: member });
  for (const kind of ["bulky", "secret"] as const)
    declared[kind]?.forEach((name, index) =>
      add(checkColumn(table, name, at(kind, index)), { [kind]: true }),
    );
  return Object.fromEntries(rules);
}

function planRows(
  source: Source,
  table: CatalogTable,
  declared: TableConfig,
  host: Host | undefined,
): Omit<RowTablePolicy, keyof Shared> {
  const at = (...rest: Place): Place => ["tables", table.name, ...rest];
  const list = (
    part: "key" | "name" | "orName" | "ignored" | "link" | "workspace" | "softDelete",
  ): string[] =>
    [declared[part] ?? []].flat().map((name, index) => checkColumn(table, name, at(part, index)));
  const [names, [orName], ignored] = [list("name"), list("orName"), list("ignored")];
  const [key, tenant, isTenant] = [
    keyOf(source, table),
    tenantColumnOf(source, table),
    table.name === source.config.tenant,
  ];
  if (list("key").length + key.length === 0)
    throw new ConfigError(
      at(),
      `${table.name} has no primary key. Give it a "key", or say why it is "unaudited".`,
    );
  if (isTenant && (declared.key ?? table.key).length > 1)
    throw new ConfigError(["tenant"], `The key of ${table.name} must be one column.`);

  const isSecret = (name: string | undefined): boolean =>
    declared.secret?.includes(name ?? "") ?? false;
  const shown = [...names, orName, tenant, declared.workspace, ...(host ? [] : key)].find(isSecret);
  if (shown)
    throw new ConfigError(
      at("secret"),
      `${table.name}.${shown} is shown in every entry, so it cannot be secret.`,
    );
  const relations = planRelations(source, table, declared);
  return {
    type: typeOf(source, table),
    organization: declared.organization,
    ...(isTenant && { is_tenant: true }),
    key,
    key_salt: key.some(isSecret) ? host?.keySalt : undefined,
    ...(names.length > 1 || orName ? { name_parts: names, name: orName } : { name: names[0] }),
    workspace: list("workspace")[0],
    soft_delete: list("softDelete")[0],
    link: declared.link && list("link"),
    columns: table.columns.map(({ name }) => name),
    ignored: [...new Set([tenant, ...ignored])].filter(
      (name) => name && (!key.includes(name) || !host),
    ),
    rules: planRules(source, table, declared),
    ...(relations.length > 0 && { relations }),
    ...(declared.undo && { undo: true }),
    ...(declared.internal && { internal: true }),
  };
}

function planLinks(
  source: Source,
  table: CatalogTable,
  { list = "", owner, item, actions, internal }: TableConfig,
): Omit<LinkTablePolicy, keyof Shared> {
  const place = ["tables", table.name];
  if (!owner || !item)
    throw new ConfigError([...place, "list"], `A list needs an "owner" and an "item".`);
  const relations: LinkTablePolicy["relations"] = [
    planLinkEnd(source, table, owner, [...place, "owner"]),
    planLinkEnd(source, table, item, [...place, "item"]),
  ];
  const snake = (name: string): string => toWords(name).toLowerCase().replaceAll(" ", "_");
  const noun = snake(relations[1].type);
  return {
    list,
    relations,
    ...(internal && { internal: true }),
    actions: actions ?? {
      added: `${noun}_added`,
      removed: `${noun}_removed`,
      both: `${snake(list)}_updated`,
    },
  };
}

type Shared = Pick<
  TablePolicy,
  "table" | "model" | "module" | "tenant" | "fallback" | "attached" | "audience"
>;

function planTable(
  source: Source,
  table: CatalogTable,
  declared: TableConfig,
  host: Host | undefined,
): TablePolicy {
  const place = ["tables", table.name];
  const obstacle = whyNotCapturable(table);
  if (obstacle)
    throw new ConfigError(place, `${obstacle} Mend that, or say why it is "unaudited".`);
  const tenant = tenantColumnOf(source, table);
  const subject = declared.list ? (declared.owner?.[1] ?? "") : table.name;
  const shared: Shared = {
    table: table.table,
    model: table.bareName,
    module: moduleOf(own(source.config.tables, subject) ?? {}, host),
    tenant: tenant && checkColumn(table, tenant, [...place, "tenant"]),
    audience: declared.audience?.map((path, index) =>
      planAudience(source, subject, path, [...place, "audience", index]),
    ),
    ...(host && {
      fallback: host.operatorOrganization,
      attached: { root: table.table, ...numbersOf(table) },
    }),
  };
  return {
    ...shared,
    ...(declared.list
      ? planLinks(source, table, declared)
      : planRows(source, table, declared, host)),
  };
}

export function whyNotCapturable(table: CatalogTable): string | undefined {
  if (table.kind === "f")
    return `${table.name} is a foreign table, and writes on its own server would be missed.`;
  if (!table.isOurs)
    return `${table.name} has another owner, and only the owner can give it triggers.`;
  return findObstacles(table)[0];
}

/** A lookup follows these relations, and would never end if they went round. */
function refuseCycles({ catalog }: Source, policies: TablePolicy[]): void {
  const names = new Map([...catalog.values()].map(({ table, name }) => [table, name]));
  const next = new Map(
    policies.map(({ table, relations = [] }) => [
      table,
      relations.filter((each) => each.is_path ?? each.gives_name).map((each) => each.table),
    ]),
  );
  const done = new Set<string>();
  const visit = (table: string, way: string[]): void => {
    if (way.includes(table)) {
      const round = [...way.slice(way.indexOf(table)), table].map((each) => names.get(each) ?? "");
      throw new ConfigError(
        ["tables", round[0] ?? ""],
        `"tenant" and "namedAfter" must not lead in a circle: ${round.join(" → ")}.`,
      );
    }
    if (!done.has(table)) for (const other of next.get(table) ?? []) visit(other, [...way, table]);
    done.add(table);
  };
  for (const { table } of policies) visit(table, []);
}

export function planTables(source: Source, host?: Host): TablePolicy[] {
  const { config, catalog } = source;
  if (
    config.tenant &&
    (!catalog.has(config.tenant) || own(config.tables, config.tenant)?.unaudited)
  )
    throw new ConfigError(
      ["tenant"],
      `The tenants' table ${config.tenant} must exist and be audited.`,
    );
  const types = new Map<string, string>();
  const policies = Object.entries(config.tables).flatMap(([name, declared]) => {
    const table = catalog.get(name);
    if (!table) throw new ConfigError(["tables", name], `There is no table ${name}.`);
    if (declared.unaudited) return [];
    const policy = planTable(source, table, declared, host);
    if (!("type" in policy)) return policy;
    const taken = types.get(policy.type.toLowerCase());
    if (taken)
      throw new ConfigError(
        ["tables", name, "type"],
        `${taken} has the type ${policy.type} already. Choose another.`,
      );
    types.set(policy.type.toLowerCase(), name);
    return policy;
  });
  refuseCycles(source, policies);
  return policies;
}
