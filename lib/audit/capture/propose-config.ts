// What applying trailbook.json would do.

import type { ClientBase } from "pg";
import { own, type Config, type TableConfig } from "../policy/config";
import { followMigrations, trackTables, type KnownTables } from "../policy/follow-migrations";
import { completeConfig } from "../policy/guess/complete-config";
import type { Doubt } from "../policy/guess/draft";
import { planTables } from "../policy/plan-tables";
import { readCatalog, type Catalog, type CatalogTable } from "../policy/read-catalog";
import {
  connectPolicies,
  keptPaths,
  secretColumns,
  type RowTablePolicy,
  type TablePolicy,
} from "../policy/table-policy";
import { canonicalJson } from "../shared/canonical-json";
import { listAuditedTables, rootOf, type AuditedTable } from "./audited-tables";

export interface Installation {
  operator_organization: string | null;
  key_salt: string;
  /** As the file was applied last. A server always starts from this, so a table that is away for a while keeps its policy. */
  declared: Config | null;
  /** That, as it is in force for today's tables. */
  config: Config | null;
  known_tables: KnownTables;
  /** When the tables were last compared with the policies. */
  compared_at: Date | null;
}

export async function readInstallation(owner: ClientBase): Promise<Installation> {
  const { rows } = await owner.query<Installation>("select * from trailbook_audit.installation");
  return rows[0] as Installation;
}

export interface Proposal {
  /** The given policies, carried over migrations and completed by guesses. */
  config: Config;
  doubts: Doubt[];
  catalog: Catalog;
  known: KnownTables;
  policies: TablePolicy[];
}

/** The options that `attach` was given. */
function asDeclared(policy: RowTablePolicy, table: CatalogTable): TableConfig {
  const present = (names: string[]): string[] =>
    names.filter((each) => table.columns.some(({ name }) => name === each));
  return {
    type: policy.type === table.bareName ? undefined : policy.type,
    organization: policy.organization,
    tenant: present([policy.tenant])[0],
    name: present([policy.name ?? ""])[0],
    ignored: present(policy.ignored.filter((each) => each !== policy.tenant)),
    kept: keptPaths(policy),
  };
}

/** Only the file can stop a column being secret, and only one that it knows. */
function withEarlierSecrets(config: Config, catalog: Catalog, listed: AuditedTable[]): Config {
  const carried = [...catalog.values()].flatMap((table) => {
    const policy = listed.find(({ name }) => name === table.table)?.policy;
    if (!policy || !("type" in policy)) return [];
    const declared =
      own(config.tables, table.name) ?? (policy.fallback ? undefined : asDeclared(policy, table));
    const decided = [policy.fallback && declared?.columns, declared?.kept, declared?.secret].flat();
    const earlier = secretColumns(policy).filter(
      (each) => !decided.includes(each) && table.columns.some(({ name }) => name === each),
    );
    if (earlier.length > 0)
      return [[table.name, { ...declared, secret: [...(declared?.secret ?? []), ...earlier] }]];
    return declared ? [[table.name, declared]] : [];
  });
  return { ...config, tables: { ...config.tables, ...Object.fromEntries(carried) } };
}

/** Changes nothing. Throws a ConfigError for policies that cannot work. */
export async function proposeConfig(
  owner: ClientBase,
  given: Config,
  { adoptsTables = true } = {},
): Promise<Proposal> {
  const installation = await readInstallation(owner);
  const catalog = await readCatalog(owner);
  const known = trackTables(installation.known_tables, catalog);
  const listed = await listAuditedTables(owner);
  const followed = withEarlierSecrets(followMigrations(given, known), catalog, listed);
  const { config, doubts } = completeConfig(followed, catalog, { adoptsTables });
  const host = {
    operatorOrganization: installation.operator_organization ?? "",
    keySalt: installation.key_salt,
  };
  const policies = planTables({ config, catalog }, host);
  for (const { table, attached } of policies) {
    const formerNames = listed.find(({ name }) => name === table)?.policy.attached?.formerNames;
    if (attached && formerNames) attached.formerNames = formerNames;
  }
  return { config, doubts, catalog, known, policies };
}

/** The tables whose capture would change. */
export async function findStaleTables(
  owner: ClientBase,
  { policies }: Proposal,
): Promise<string[]> {
  const listed = await listAuditedTables(owner);
  const wanted = connectPolicies(policies, new Map(listed.map(({ name, id }) => [name, id])));
  const isInForce = (policy: TablePolicy): boolean =>
    listed.some(
      (audited) =>
        audited.installed &&
        !audited.dropped_at &&
        canonicalJson(audited.policy) === canonicalJson(policy),
    );
  return [
    ...wanted.filter((policy) => !isInForce(policy)).map(({ table }) => table),
    ...findUnwanted(listed, policies).map(({ name }) => name),
  ];
}

export function findUnwanted(listed: AuditedTable[], policies: TablePolicy[]): AuditedTable[] {
  // A dropped table stays listed, so that the gap is on record if it comes back.
  return listed.filter(
    ({ policy, dropped_at: droppedAt }) =>
      rootOf(policy) && !droppedAt && !policies.some(({ table }) => table === rootOf(policy)),
  );
}

/** For `doctor`: the tables that are neither audited nor excused. */
export async function findUncovered(owner: ClientBase): Promise<string[]> {
  const { config, known_tables: known } = await readInstallation(owner);
  if (!config) return [];
  const catalog = await readCatalog(owner);
  const { tables } = followMigrations(config, trackTables(known, catalog));
  const listed = await listAuditedTables(owner);
  return [...catalog.values()].flatMap(({ name, table }) =>
    !own(tables, name) || listed.some((audited) => audited.name === table && !audited.installed)
      ? `The table ${name} is not audited, and no reason is given. Run "trailbook apply".`
      : [],
  );
}
