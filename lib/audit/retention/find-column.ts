// Which column an operator means, and under which names its values stand in the trail.

import type { ClientBase } from "pg";
import { listAuditedTables } from "../capture/audited-tables";
import { fieldPath } from "../describe/changes";
import { findTable } from "../policy/describe-table";
import type { RowTablePolicy } from "../policy/table-policy";
import { ATTACHED_MODULE } from "../shared/attached-module";
import { QueryError } from "../shared/query-error";
import { applicationOf, databasesOf } from "../shared/store-link";

/** A name that the column had. A rename is only known to lie between two checks, so these overlap. */
interface ColumnName {
  name: string;
  since?: string;
  until?: string;
}

export interface TrailColumn {
  table: string;
  module: string;
  types: string[];
  /** The present name first. */
  names: ColumnName[];
  /** The keys that lead into a JSON column; none for the whole column. */
  keys: string[];
  /** Whether new values would still be recorded. */
  isRecorded: boolean;
  /** The table's policy, if the column can be read there. */
  live?: RowTablePolicy;
}

interface Renaming {
  renamed: { from: string; to: string }[];
  from: string | null;
  to: string;
}

const plain = (table: string): string => table.replaceAll('"', "");

/** Newest first. The application can record events too, so only the owner's are believed. */
async function readRenamings(owner: ClientBase, tables: string[]): Promise<Renaming[]> {
  const { rows: owners } = await applicationOf(owner).query<{ role: string }>(
    "select session_user::text as role",
  );
  // Read apart, as Citus could not join them to the entries.
  const organizations = await owner.query<{ id: string }>("select id from trailbook.organizations");
  const logs = await owner.query<{ id: string }>(
    "select organization_id as id from trailbook_audit.logs",
  );
  const { rows } = await owner.query<Renaming>(
    `select distinct details -> 'renamed' as renamed, details ->> 'from' as from, details ->> 'to' as to
     from trailbook_audit.entries
     where organization_id = any($3) and resource_id = any($1) and module = 'security.trail' and resource_type = 'table'
       and action = 'schema_changed' and database_role in (session_user, $2) and details ? 'renamed'
     order by 3 desc`,
    [tables.map(plain), owners[0]?.role, [...organizations.rows, ...logs.rows].map(({ id }) => id)],
  );
  return rows;
}

function namesOver(renamings: Renaming[], present: string): ColumnName[] {
  const names: ColumnName[] = [{ name: present }];
  for (const { renamed, from: since, to: until } of renamings) {
    const former = renamed.find(({ to }) => to === names.at(-1)?.name && !names.at(-1)?.since);
    // Before another column gave up one of these names, the values under it were that column's.
    for (const each of names) {
      if (renamed.some(({ from }) => from === each.name)) each.since ??= since ?? until;
    }
    if (former) names.push({ name: former.from, until });
  }
  return names;
}

async function isHidden(
  owner: ClientBase,
  { rules, ignored }: RowTablePolicy,
  path: string[],
): Promise<boolean> {
  const [column = ""] = path;
  const rule = Object.hasOwn(rules, column) ? rules[column] : undefined;
  if (ignored.includes(column) || rule?.secret) return true;
  const kept = rule?.keep_paths?.map(fieldPath) ?? [];
  const overlaps = (other: string[]): boolean =>
    other.every((part, depth) => part === (path[depth] ?? part));
  if (rule?.keep || kept.some(overlaps)) return false;
  const { rows } = await owner.query(
    `select from unnest($1::text[]) name where trailbook_audit.is_secret(name, '"text"')`,
    [path],
  );
  return rows.length > 0;
}

/** `given` is a table, or the resource type of one that is no longer audited under it. */
export async function findColumn(
  owner: ClientBase,
  given: string,
  field: string,
): Promise<TrailColumn> {
  const application = applicationOf(owner);
  const facts = (await findTable(application, given)) ?? (await findTable(owner, given));
  const audited = await Promise.all(
    databasesOf(owner).map((database) => listAuditedTables(database)),
  );
  const policies = audited.flat().flatMap(({ policy }) => ("type" in policy ? [policy] : []));
  const policy =
    policies.find(({ table }) => table === facts?.table || plain(table) === given) ??
    policies.find(({ type }) => type === given && !facts);
  const { rows } = await owner.query<{ type: string }>(
    "select type from trailbook_audit.attached_types",
  );
  const freeTypes = rows
    .map(({ type }) => type)
    .filter((type) => !policies.some((other) => other.attached && other.type === type));
  const tables = [policy?.table ?? facts?.table ?? given, ...(policy?.attached?.formerNames ?? [])];
  const bareNames = tables.map((table) => plain(table).replace(/^.*?\./, ""));
  const types = [
    ...(policy ? [policy.type] : []),
    ...(!policy || policy.attached ? freeTypes.filter((type) => bareNames.includes(type)) : []),
  ];
  if (types.length === 0)
    throw new QueryError(
      `${given} has never been audited. Name a table as schema.table, or give its resource type.`,
    );

  const columns = policy?.columns ?? facts?.columns.map(({ name }) => name) ?? [];
  const [first = "", ...keys] = columns.includes(field) ? [field] : fieldPath(field);
  const present = columns.includes(first)
    ? first
    : columns.find((name) => name.toLowerCase() === first.toLowerCase());
  const renamings = await readRenamings(owner, tables);
  const renamed = renamings.flatMap((each) => each.renamed).find(({ from }) => from === first);
  if (!present && renamed)
    throw new QueryError(
      `${first} was renamed to ${renamed.to}. Give that name, which covers both.`,
    );
  if (present && policy && [...policy.key, policy.tenant].includes(present))
    throw new QueryError(
      `${present} is the key or organization of its entries, which cannot be removed from a sealed log.`,
    );

  const readable = await (policy?.attached ? application : owner).query(
    `select from pg_attribute where attrelid = to_regclass($1) and attname = $2
       and has_table_privilege(attrelid, 'select') and not row_security_active(attrelid)`,
    [policy?.table, present],
  );
  return {
    table: plain(tables[0] ?? given),
    module: policy?.module ?? ATTACHED_MODULE,
    types,
    names: namesOver(renamings, present ?? first),
    keys,
    isRecorded: Boolean(policy && present && !(await isHidden(owner, policy, [present, ...keys]))),
    live: readable.rows.length > 0 ? policy : undefined,
  };
}
