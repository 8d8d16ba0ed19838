// Adds to the policies what they do not say yet: new tables, new columns, new references and missing ways
// to the tenant. What they do say stays.

import {
  own,
  referencesOf,
  tableOf,
  tenantPathsOf,
  type Config,
  type TableConfig,
} from "../config";
import type { Catalog, CatalogTable } from "../read-catalog";
import { addName, addReferences, makeList } from "./add-relations";
import { guessColumns, guessSoftDelete } from "./columns";
import { Draft, type Doubt } from "./draft";
import { guessExcuse, usableKey } from "./noise";
import { guessWays, SURENESS } from "./tenant-paths";

function addColumns(draft: Draft, table: CatalogTable): void {
  const policy = draft.policyOf(table.name) as TableConfig;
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
    draft.references.get(table.name)?.some(({ columns }) => columns.includes(name)) ?? false;
  for (const [kind, names] of Object.entries(guessColumns(table, unseen, isReference)) as [
    "secret" | "bulky" | "ignored",
    string[],
  ][])
    if (names.length > 0) policy[kind] = [...(policy[kind] ?? []), ...names];
  policy.softDelete ??= guessSoftDelete(unseen);
  policy.columns = table.columns.map(({ name }) => name);
  const key = usableKey(table, policy.secret);
  if (!policy.key && key && key.join() !== table.key.join()) policy.key = key;
  if (unseen.length === table.columns.length && table.hidesRows) draft.doubt(table, "hidden_rows");
  if (
    key?.some(
      (name) => policy.secret?.includes(name) && unseen.some((column) => column.name === name),
    )
  )
    draft.doubt(table, "secret_key");
}

function spreadSecrets(draft: Draft, table: CatalogTable): void {
  const policy = draft.policyOf(table.name) as TableConfig;
  for (const { columns, target, matches } of draft.references.get(table.name) ?? []) {
    const other = draft.catalog.get(target);
    const secret = draft.isRecords(target)
      ? draft.policyOf(target)?.secret
      : other && guessColumns(other, other.columns, () => false).secret;
    const copies = columns.filter(
      (name, index) => secret?.includes(matches[index] ?? "") && !policy.secret?.includes(name),
    );
    if (copies.length > 0) policy.secret = [...(policy.secret ?? []), ...copies];
  }
}

function addWays(draft: Draft, records: CatalogTable[]): void {
  const { tenant } = draft.config;
  if (!tenant) return;
  const isOpen = ({ name }: CatalogTable): boolean =>
    draft.policyOf(name)?.tenant === undefined && !draft.policyOf(name)?.organization;
  const open = records.filter((table) => table.name !== tenant && isOpen(table));
  const settled = new Map(
    records
      .filter((table) => !isOpen(table))
      .map(({ name }) => {
        const policy = draft.policyOf(name) as TableConfig;
        const through = tenantPathsOf(policy).map((path) =>
          typeof path === "string"
            ? tableOf(own(referencesOf(policy), path) ?? tenant)
            : path.owner,
        );
        return [name, through];
      }),
  );
  draft.ways = guessWays(
    { catalog: draft.catalog, references: draft.references, tenant },
    open,
    settled,
  );
  for (const table of open) {
    const way = draft.ways.get(table.name);
    if (way)
      (draft.policyOf(table.name) as TableConfig).tenant =
        way.paths.length === 1 ? way.paths[0] : way.paths;
    const isInferred = draft
      .usableReferences(table)
      .some(({ column, reference }) => reference.isInferred && way?.paths.includes(column));
    if (isInferred) draft.doubt(table, "inferred");
    if (!way) draft.doubt(table, "no_tenant");
    else if (way.sureness >= SURENESS.person) draft.doubt(table, "person_tenant");
    else if (way.sureness === SURENESS.optional) draft.doubt(table, "optional_tenant");
    else if (way.paths.some((path) => typeof path !== "string")) draft.doubt(table, "owner_tenant");
    else if (way.paths.length > 1) draft.doubt(table, "several_tenants");
  }
}

function addGuesses(draft: Draft, adoptsTables: boolean): void {
  const tables = [...draft.catalog.values()];
  const added = tables.filter(({ name }) => adoptsTables && !draft.policyOf(name));
  for (const table of added) {
    const unaudited =
      table.name === draft.config.tenant
        ? undefined
        : guessExcuse(table, draft.catalog, draft.references);
    Object.defineProperty(draft.config.tables, table.name, {
      value: unaudited ? { unaudited } : {},
      enumerable: true,
      writable: true,
      configurable: true,
    });
    if (unaudited && !usableKey(table)) draft.doubt(table, "no_key");
  }
  const records = tables.filter(({ name }) => draft.isRecords(name));
  const fresh = records.filter(({ name }) => !draft.policyOf(name)?.columns);
  for (const table of records) addColumns(draft, table);
  // A reference to a secret holds the same secret.
  for (const table of fresh) spreadSecrets(draft, table);
  addWays(draft, records);
  for (const table of records) {
    if (added.includes(table) && makeList(draft, table)) continue;
    addReferences(draft, table);
    if (fresh.includes(table)) addName(draft, table);
  }
}

export function completeConfig(
  given: Config,
  catalog: Catalog,
  { adoptsTables = true } = {},
): { config: Config; doubts: Doubt[] } {
  const config = structuredClone(given);
  const draft = new Draft(config, catalog);
  addGuesses(draft, adoptsTables);
  // Through JSON, which leaves out what is undefined.
  return { config: JSON.parse(JSON.stringify(config)) as Config, doubts: draft.doubts };
}
