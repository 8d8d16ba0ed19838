// Makes capture match trailbook.json, and keeps it so as the application's tables change.

import type { ClientBase } from "pg";
import { childPolicy } from "../policy/choose-policy";
import { own, type Config } from "../policy/config";
import { followMigrations, trackTables, type KnownTables } from "../policy/follow-migrations";
import { completeConfig, type Doubt } from "../policy/guess/complete-config";
import { planTables } from "../policy/plan-tables";
import { readCatalog, type Catalog } from "../policy/read-catalog";
import { oidOf, readTable } from "../policy/read-table";
import {
  connectPolicies,
  keptPaths,
  secretColumns,
  type TablePolicy,
} from "../policy/table-policy";
import { canonicalJson } from "../shared/canonical-json";
import { listAuditedTables, rootOf, type AuditedTable } from "./audited-tables";
import { recordCaptureEvent } from "./capture-events";
import { inCaptureTransaction, isLockFailure } from "./capture-transaction";
import { removeTable, setPolicies, updateTable } from "./update-table";

export interface Installation {
  operator_organization: string | null;
  key_salt: string;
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

/** A table that was given to `attach` keeps its options, and its secrets even if the file has a policy for it. */
function withAttached(config: Config, catalog: Catalog, listed: AuditedTable[]): Config {
  const carried = [...catalog.values()].flatMap(({ name, table, bareName, columns }) => {
    const policy = listed.find((audited) => audited.name === table)?.policy;
    if (!policy || policy.fallback || !("type" in policy)) return [];
    const present = (names: string[]): string[] =>
      names.filter((each) => columns.some((column) => column.name === each));
    const declared = own(config.tables, name) ?? {
      type: policy.type === bareName ? undefined : policy.type,
      organization: policy.organization,
      tenant: present([policy.tenant])[0],
      name: present([policy.name ?? ""])[0],
      ignored: present(policy.ignored.filter((each) => each !== policy.tenant)),
      kept: keptPaths(policy),
    };
    const secret = [
      ...new Set([...(declared.secret ?? []), ...present(secretColumns(policy))]),
    ].filter((each) => !declared.kept?.includes(each));
    return [[name, { ...declared, secret: secret.length > 0 ? secret : undefined }]];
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
  const { config, doubts } = completeConfig(
    withAttached(followMigrations(given, known), catalog, await listAuditedTables(owner)),
    catalog,
    { adoptsTables },
  );
  const operatorOrganization = installation.operator_organization ?? "";
  return {
    config,
    doubts,
    catalog,
    known,
    policies: planTables(
      { config, catalog },
      { operatorOrganization, keySalt: installation.key_salt },
    ),
  };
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

function findUnwanted(listed: AuditedTable[], policies: TablePolicy[]): AuditedTable[] {
  // A dropped table stays listed, so that the gap is on record if it comes back.
  return listed.filter(
    ({ policy, dropped_at: droppedAt }) =>
      rootOf(policy) && !droppedAt && !policies.some(({ table }) => table === rootOf(policy)),
  );
}

function detailsOf(policy: TablePolicy): object {
  if ("list" in policy) return { list: policy.list, resource_type: policy.relations[0].type };
  const paths = policy.relations
    ?.filter((relation) => relation.is_path)
    .map(({ columns, type }) => `${columns.join(", ")} → ${type}`);
  const kept = keptPaths(policy);
  const tenant = policy.organization ?? [policy.tenant || [], paths ?? []].flat().join(" or ");
  return {
    resource_type: policy.type,
    tenant: tenant || null,
    ignored: policy.ignored,
    redacted: secretColumns(policy),
    kept,
    undo: policy.undo ?? false,
  };
}

/** Everything but the triggers of new tables, in one transaction, since the policies refer to each other. */
async function writePolicies(
  owner: ClientBase,
  { config, known, policies }: Proposal,
): Promise<AuditedTable[]> {
  const { config: earlier } = await readInstallation(owner);
  const before = await listAuditedTables(owner);
  const { bare } = await setPolicies(owner, policies);
  const listed = await listAuditedTables(owner);
  for (const audited of listed) {
    const root = listed.find(
      ({ name }) => name !== audited.name && name === rootOf(audited.policy),
    )?.policy;
    const facts =
      root && "type" in root && (await readTable(owner, await oidOf(owner, audited.name)));
    if (facts) await updateTable(owner, audited, childPolicy(root, facts));
    const former = before.find(({ id, installed }) => id === audited.id && installed)?.policy;
    const details = detailsOf(audited.policy);
    if (
      former &&
      audited.policy.fallback &&
      canonicalJson(detailsOf(former)) !== canonicalJson(details)
    )
      await recordCaptureEvent(owner, "table.policy_changed", { policy: audited.policy, details });
  }
  for (const { id, policy } of findUnwanted(listed, policies)) {
    await recordCaptureEvent(owner, "table.detached", { policy });
    await removeTable(owner, id);
  }
  await owner.query(`update trailbook_audit.installation set config = $1, known_tables = $2;`, [
    JSON.stringify(config),
    known,
  ]);
  await owner.query(
    "insert into trailbook_audit.attached_types select unnest($1::text[]) on conflict do nothing",
    [policies.flatMap((policy) => ("type" in policy ? policy.type : []))],
  );
  await owner.query("select trailbook_audit.remember_types()");
  // Leaving a table out is a decision, and one that someone could hide behind.
  for (const [name, { unaudited }] of Object.entries(earlier ? config.tables : {})) {
    const fallback = policies[0]?.fallback;
    if (unaudited && !own(earlier?.tables, name)?.unaudited)
      await recordCaptureEvent(owner, "table.left_out", {
        policy: { table: name, fallback },
        details: { reason: unaudited },
      });
  }
  // Parents first: a cascade can tell a child's tenant only if its parent's deletion was captured.
  return bare.toSorted((a, b) => Number("lookups" in b.policy) - Number("lookups" in a.policy));
}

export interface Applied extends Proposal {
  /** The tables that could not be given their triggers in time. */
  busy: string[];
}

/**
 * Applies `given`, or else the policies in force. Call `mendCapture` first, which follows renamed tables.
 * It holds one table at a time, and only for a moment.
 */
export async function applyConfig(
  owner: ClientBase,
  {
    config: given,
    adoptsTables,
    patienceMs = 0,
  }: { config?: Config; adoptsTables?: boolean; patienceMs?: number } = {},
): Promise<Applied | undefined> {
  const written = await inCaptureTransaction(owner, patienceMs, async () => {
    const { config: inForce, compared_at: since } = await readInstallation(owner);
    const config = given ?? inForce;
    if (!config) return undefined;
    const proposal = await proposeConfig(owner, config, {
      adoptsTables: adoptsTables ?? config.auditNewTables,
    });
    const bare = await writePolicies(owner, proposal);
    await owner.query("update trailbook_audit.installation set compared_at = now()");
    return { proposal, bare, since };
  });
  if (!written) return undefined;

  const { proposal, bare, since } = written;
  const busy: string[] = [];
  for (const { id, name } of bare) {
    await inCaptureTransaction(owner, busy.length > 0 ? 0 : patienceMs, async () => {
      const [audited] = await listAuditedTables(owner, id);
      if (!audited || audited.installed) return;
      await updateTable(owner, audited);
      await recordCaptureEvent(owner, "table.attached", {
        policy: audited.policy,
        since,
        details: detailsOf(audited.policy),
      });
    }).catch((error: unknown) => (isLockFailure(error) ? busy.push(name) : Promise.reject(error)));
  }
  return { ...proposal, busy };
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
