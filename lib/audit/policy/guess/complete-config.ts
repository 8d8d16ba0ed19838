// Adds to the policies what they do not say yet: new tables, new columns, new references and missing ways
// to the tenant. What they do say stays.

import { squeezed } from "../column-names";
import {
  own,
  referencesOf,
  tableOf,
  tenantPathsOf,
  type Config,
  type TableConfig,
  type Target,
} from "../config";
import type { Catalog, CatalogTable } from "../read-catalog";
import { guessColumns, guessName, guessSoftDelete } from "./columns";
import { findLinkEnds, guessList, isPlainLink, orderEnds } from "./links";
import { guessExcuse, usableKey } from "./noise";
import {
  AUTHOR,
  columnOfReference,
  findReferences,
  type Reference,
  type References,
} from "./references";
import { holdsPeople, nounOf } from "./table-names";
import { guessWays, SURENESS, type Way } from "./tenant-paths";

/** A guess that someone should look at. */
export interface Doubt {
  table: string;
  kind:
    | "no_key"
    | "secret_key"
    | "no_tenant"
    | "optional_tenant"
    | "owner_tenant"
    | "person_tenant"
    | "several_tenants"
    | "inferred"
    | "hidden_rows";
}

class Completion {
  readonly doubts: Doubt[] = [];
  private readonly references: References;
  private ways = new Map<string, Way>();

  constructor(
    private readonly config: Config,
    private readonly catalog: Catalog,
  ) {
    this.references = findReferences(catalog, config.tenant);
  }

  private policyOf(name: string): TableConfig | undefined {
    return own(this.config.tables, name);
  }

  private isRecords(name: string): boolean {
    const policy = this.policyOf(name);
    return policy !== undefined && !policy.unaudited && !policy.list;
  }

  private usableReferences(table: CatalogTable): { column: string; reference: Reference }[] {
    const all = this.references.get(table.name) ?? [];
    return all
      .filter(({ target }) => this.isRecords(target))
      .map((reference) => ({ column: columnOfReference(reference, all), reference }));
  }

  private doubt(table: CatalogTable, kind: Doubt["kind"]): void {
    this.doubts.push({ table: table.name, kind });
  }

  run(adoptsTables: boolean): void {
    const tables = [...this.catalog.values()];
    const added = tables.filter(({ name }) => adoptsTables && !this.policyOf(name));
    for (const table of added) {
      const unaudited =
        table.name === this.config.tenant
          ? undefined
          : guessExcuse(table, this.catalog, this.references);
      Object.defineProperty(this.config.tables, table.name, {
        value: unaudited ? { unaudited } : {},
        enumerable: true,
        writable: true,
        configurable: true,
      });
      if (unaudited && !usableKey(table)) this.doubt(table, "no_key");
    }
    const records = tables.filter(({ name }) => this.isRecords(name));
    const fresh = records.filter(({ name }) => !this.policyOf(name)?.columns);
    for (const table of records) this.addColumns(table);
    // A reference to a secret holds the same secret.
    for (const table of fresh) this.spreadSecrets(table);
    this.addWays(records);
    for (const table of records) {
      if (added.includes(table) && this.makeList(table)) continue;
      this.addReferences(table);
      if (fresh.includes(table)) this.addName(table);
    }
  }

  private addColumns(table: CatalogTable): void {
    const policy = this.policyOf(table.name) as TableConfig;
    const declared = [
      policy.columns,
      policy.secret,
      policy.kept,
      policy.bulky,
      policy.ignored,
      policy.name,
      policy.orName,
    ].flat();
    const unseen = table.columns.filter(({ name }) => !declared.includes(name));
    const isReference = (name: string): boolean =>
      this.references.get(table.name)?.some(({ columns }) => columns.includes(name)) ?? false;
    for (const [kind, names] of Object.entries(guessColumns(table, unseen, isReference)) as [
      "secret" | "bulky" | "ignored",
      string[],
    ][])
      if (names.length > 0) policy[kind] = [...(policy[kind] ?? []), ...names];
    policy.softDelete ??= guessSoftDelete(unseen);
    policy.columns = table.columns.map(({ name }) => name);
    const key = usableKey(table, policy.secret);
    if (!policy.key && key && key.join() !== table.key.join()) policy.key = key;
    if (unseen.length === table.columns.length && table.hidesRows) this.doubt(table, "hidden_rows");
    if (
      key?.some(
        (name) => policy.secret?.includes(name) && unseen.some((column) => column.name === name),
      )
    )
      this.doubt(table, "secret_key");
  }

  private spreadSecrets(table: CatalogTable): void {
    const policy = this.policyOf(table.name) as TableConfig;
    for (const { columns, target, matches } of this.references.get(table.name) ?? []) {
      const other = this.catalog.get(target);
      const secret = this.isRecords(target)
        ? this.policyOf(target)?.secret
        : other && guessColumns(other, other.columns, () => false).secret;
      const copies = columns.filter(
        (name, index) => secret?.includes(matches[index] ?? "") && !policy.secret?.includes(name),
      );
      if (copies.length > 0) policy.secret = [...(policy.secret ?? []), ...copies];
    }
  }

  private addWays(records: CatalogTable[]): void {
    const { tenant } = this.config;
    if (!tenant) return;
    const isOpen = ({ name }: CatalogTable): boolean =>
      this.policyOf(name)?.tenant === undefined && !this.policyOf(name)?.organization;
    const open = records.filter((table) => table.name !== tenant && isOpen(table));
    const settled = new Map(
      records
        .filter((table) => !isOpen(table))
        .map(({ name }) => {
          const policy = this.policyOf(name) as TableConfig;
          const through = tenantPathsOf(policy).map((path) =>
            typeof path === "string"
              ? tableOf(own(referencesOf(policy), path) ?? tenant)
              : path.owner,
          );
          return [name, through];
        }),
    );
    this.ways = guessWays(
      { catalog: this.catalog, references: this.references, tenant },
      open,
      settled,
    );
    for (const table of open) {
      const way = this.ways.get(table.name);
      if (way)
        (this.policyOf(table.name) as TableConfig).tenant =
          way.paths.length === 1 ? way.paths[0] : way.paths;
      const isInferred = this.usableReferences(table).some(
        ({ column, reference }) => reference.isInferred && way?.paths.includes(column),
      );
      if (isInferred) this.doubt(table, "inferred");
      if (!way) this.doubt(table, "no_tenant");
      else if (way.sureness >= SURENESS.person) this.doubt(table, "person_tenant");
      else if (way.sureness === SURENESS.optional) this.doubt(table, "optional_tenant");
      else if (way.paths.some((path) => typeof path !== "string"))
        this.doubt(table, "owner_tenant");
      else if (way.paths.length > 1) this.doubt(table, "several_tenants");
    }
  }

  /** Records a link table as its owner's list, or else marks its rows as links. Says whether it is a list. */
  private makeList(table: CatalogTable): boolean {
    const policy = this.policyOf(table.name) as TableConfig;
    const found = findLinkEnds(table, this.catalog, this.references);
    if (!found?.every((end) => this.isRecords(end.table.name))) return false;
    const ends = orderEnds(found, (name) => this.ways.has(name));
    const hasSecret = policy.secret !== undefined;
    const direct = this.usableReferences(table).find(
      ({ column, reference }) =>
        reference.target === this.config.tenant && ends.every((end) => end.column !== column),
    );
    if (!hasSecret && isPlainLink(table, ends, this.references, this.config.tenant)) {
      const list = guessList(table, ends);
      const isTaken = Object.values(this.config.tables).some(
        (other) => other.list === list.list && other.owner?.[1] === list.owner?.[1],
      );
      this.config.tables[table.name] = {
        tenant: direct?.column,
        ...list,
        ...(isTaken && { list: table.bareName }),
        columns: policy.columns,
      };
      this.doubts.splice(0, Infinity, ...this.doubts.filter((doubt) => doubt.table !== table.name));
      return true;
    }
    policy.parents = Object.fromEntries(
      ends.map(({ column, reference }) => [column, this.targetOf(reference)]),
    );
    const isReferredTo = [...this.references.values()]
      .flat()
      .some(({ target }) => target === table.name);
    if (!isReferredTo)
      policy.link = [...new Set(ends.flatMap(({ reference }) => reference.columns))];
    return false;
  }

  private targetOf({ target, matches, isInferred }: Reference): Target {
    const isByKey =
      (this.policyOf(target)?.key ?? this.catalog.get(target)?.key)?.join() === matches.join();
    return isInferred && !isByKey ? { table: target, column: matches[0] ?? "" } : target;
  }

  private addReferences(table: CatalogTable): void {
    const policy = this.policyOf(table.name) as TableConfig;
    const paths = tenantPathsOf(policy);
    for (const { column, reference } of this.usableReferences(table)) {
      const target = this.catalog.get(reference.target) as CatalogTable;
      const [isPath, isTenant] = [paths.includes(column), target.name === this.config.tenant];
      const holdsTenant =
        isPath && isTenant && paths.length === 1 && reference.matches.join() === target.key.join();
      if (
        own(referencesOf(policy), column) ||
        holdsTenant ||
        (!isPath && policy.ignored?.includes(column))
      )
        continue;
      const isOwned = tenantPathsOf(this.policyOf(target.name) ?? {}).some(
        (path) => typeof path !== "string" && path.owner === table.name,
      );
      const isOnly = this.usableReferences(table).length === 1 && !AUTHOR.test(squeezed(column));
      const isPart =
        (reference.cascades || reference.isInferred) && table.required.includes(column);
      const isParent =
        !isTenant && !isOwned && (holdsPeople(target) ? isOnly && isPart : isPath || isPart);
      const kind = isParent ? "parents" : "references";
      // The way to the tenant comes first, as a sentence names the first parent.
      const entry = { [column]: this.targetOf(reference) };
      policy[kind] =
        isPath && !policy.link ? { ...entry, ...policy[kind] } : { ...policy[kind], ...entry };
    }
  }

  /** A row with no name of its own goes by what it is about: a line by its product, settings by their owner. */
  private addName(table: CatalogTable): void {
    const policy = this.policyOf(table.name) as TableConfig;
    if (policy.name ?? policy.namedAfter) return;
    Object.assign(policy, guessName(table, policy));
    const owner = tenantPathsOf(policy).find((path) => typeof path !== "string")?.owner;
    if (!owner && (policy.name || hasText(table, policy))) return;
    const [firstParent, secondParent] = Object.keys(policy.parents ?? {});
    const candidates = [
      owner,
      findLinkEnds(table, this.catalog, this.references) || /(item|line)$/.test(nounOf(table))
        ? secondParent
        : undefined,
      Object.keys(policy.references ?? {}).find(
        (column) => table.required.includes(column) && !AUTHOR.test(squeezed(column)),
      ),
      table.uniques.some((unique) => unique.join() === firstParent) ? firstParent : undefined,
    ];
    policy.namedAfter = candidates.find(
      (name) => name && !this.leadsTo(this.tableBehind(policy, name), table.name),
    );
  }

  private tableBehind(policy: TableConfig, name: string): string {
    return tableOf(own(referencesOf(policy), name) ?? name);
  }

  private leadsTo(from: string, goal: string, seen = new Set<string>()): boolean {
    const policy = this.policyOf(from);
    if (from === goal || !policy || seen.has(from)) return from === goal;
    const names = [
      ...tenantPathsOf(policy).map((path) => (typeof path === "string" ? path : path.owner)),
      ...(policy.namedAfter ? [policy.namedAfter] : []),
    ];
    return names.some((name) => this.leadsTo(this.tableBehind(policy, name), goal, seen.add(from)));
  }
}

/** A comment is known by its id and its place, and not by its author's name. */
function hasText({ columns }: CatalogTable, policy: TableConfig): boolean {
  return (
    !policy.link && columns.some(({ name }) => /^(body|text|content|comment)$/.test(squeezed(name)))
  );
}

export function completeConfig(
  given: Config,
  catalog: Catalog,
  { adoptsTables = true } = {},
): { config: Config; doubts: Doubt[] } {
  const config = structuredClone(given);
  const completion = new Completion(config, catalog);
  completion.run(adoptsTables);
  // Through JSON, which leaves out what is undefined.
  return { config: JSON.parse(JSON.stringify(config)) as Config, doubts: completion.doubts };
}
