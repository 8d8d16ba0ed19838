// Updates are most of what an application writes, and the general trigger spends most of its time
// turning whole rows into JSON. A table therefore gets an update function written for its columns.
// That handles the plain case, and hands every other row to the general code in sql/04-rows.sql.

import { createHash } from "node:crypto";
import { escapeIdentifier, escapeLiteral, type ClientBase } from "pg";
import type { RowTablePolicy, TablePolicy } from "../policy/table-policy";

interface Column {
  name: string;
  type: string;
  /** Whether `=` tells its values apart as exactly as their JSON would. */
  hasExactEquality: boolean;
  looksSecret: boolean;
}

const TEXT_TYPES = ["text", "varchar", "uuid"];
const EXACT_TYPES = [
  ...TEXT_TYPES,
  "bool",
  "int2",
  "int4",
  "int8",
  "numeric",
  "date",
  "timestamptz",
  "_text",
];

const FROM_CONTEXT = [
  "actor_type",
  "user_id",
  "user_name",
  "user_email",
  "user_role",
  "impersonator_id",
  "impersonator_name",
  "reason",
  "ip",
  "user_agent",
  "request_id",
  "session_id",
  "country",
  "region",
  "city",
];

export function hasUpdateFunction(policy: TablePolicy): policy is RowTablePolicy {
  return "type" in policy && policy.key.length === 1 && !policy.parents && !policy.audience;
}

export function updateFunctionName(table: string): string {
  return `capture_update_${createHash("sha256").update(table).digest("hex").slice(0, 16)}`;
}

const asJson = (value: string): string => `coalesce(to_jsonb(${value}), 'null')`;

function asText(side: string, column: Column | undefined): string {
  if (!column) return "null::text";
  const value = `${side}.${escapeIdentifier(column.name)}`;
  return TEXT_TYPES.includes(column.type) ? `${value}::text` : `(to_jsonb(${value}) #>> '{}')`;
}

function changeOf(column: Column, policy: RowTablePolicy, organization: string): string {
  const { name, type, hasExactEquality, looksSecret } = column;
  const [before, after] = ["before", "after"].map(
    (side) => `${side}.${escapeIdentifier(name)}`,
  ) as [string, string];
  const rule = Object.hasOwn(policy.rules, name) ? policy.rules[name] : undefined;
  const differs = hasExactEquality
    ? `${before} is distinct from ${after}`
    : `${asJson(before)} <> ${asJson(after)}`;
  const change =
    TEXT_TYPES.includes(type) && !rule && !looksSecret && !/[.\\]/.test(name)
      ? `trailbook_audit.text_change(${escapeLiteral(name)}, ${before}::text, ${after}::text)`
      : `trailbook_audit.typed_change(${escapeLiteral(JSON.stringify({ rules: { [name]: rule } }))}, ${organization}, ${escapeLiteral(name)}, ${before}, ${after})`;
  return `case when ${differs} then ${change} end`;
}

function functionBody(
  policy: RowTablePolicy,
  columns: Column[],
  { oid, shape }: { oid: string; shape: string },
): string {
  const find = (name: string | undefined): Column | undefined =>
    columns.find((column) => column.name === name);
  const [key, tenant, workspace] = [
    find(policy.key[0]),
    find(policy.tenant),
    find(policy.workspace),
  ];
  const organization = policy.organization
    ? escapeLiteral(policy.organization)
    : asText("after", tenant);
  const recorded = columns.filter(
    (column) => column !== key && !policy.ignored.includes(column.name),
  );
  const isUnusual = [
    `${asText("before", key)} is distinct from ${asText("after", key)}`,
    `${asText("before", tenant)} is distinct from ${asText("after", tenant)}`,
    `${organization} is distinct from coalesce(context ->> 'organization_id', ${organization}, '')`,
  ];
  // The position takes a system column's name, which no column of the table can have.
  const pairs = `(select row_number() over () as cmin, * from old_rows) before
    full join (select row_number() over () as cmin, * from new_rows) after using (cmin)`;
  const general = (policyNow: string): string =>
    `trailbook_audit.record_update(${policyNow}, context, to_jsonb(before.*), to_jsonb(after.*))`;

  return `
#variable_conflict use_variable
declare
  policy jsonb;
  context jsonb := trailbook_audit.sent_context();
  actor jsonb := coalesce(context, jsonb_build_object('actor_type', 'database', 'user_name', session_user));
  intent jsonb := case when coalesce(context ->> 'model' = ${escapeLiteral(policy.model)}, true) then context end;
begin
  if trailbook_audit.shape_of('${oid}'::regclass) is distinct from '${shape}' or trailbook_audit.needs_general_capture(context) then
    policy := trailbook_audit.follow_renames(tg_argv[0]::jsonb, tg_relid);
    perform ${general("policy")} from ${pairs};
    return null;
  end if;
  with appended as (
    insert into trailbook_audit.entries (
      id, created_at, organization_id, workspace_id, module, resource_type, resource_id, resource_name, action,
      operation, database_role, changes, approval_status, retention_days, ${FROM_CONTEXT.join(", ")}
    )
    select trailbook_audit.new_entry_id(trailbook_audit.microseconds(moment)), date_trunc('milliseconds', moment),
      organization, workspace, ${escapeLiteral(policy.module)}, ${escapeLiteral(policy.type)}, record_id, record_name,
      coalesce(intent ->> 'action', 'updated'), 'update', session_user, changes, intent ->> 'approval_status',
      (select case when next_from <= moment then next_days else days end from trailbook_audit.retention where organization_id = organization),
      ${FROM_CONTEXT.map((name) => `actor ->> '${name}'`).join(", ")}
    from (
      select clock_timestamp() as moment, ${organization} as organization, ${asText("after", key)} as record_id,
        left(${asText("after", find(policy.name))}, 500) as record_name,
        coalesce(${asText("after", workspace)}, ${asText("before", workspace)}) as workspace,
        case when ${isUnusual.join(" or ")} then ${general("tg_argv[0]::jsonb")}
        else jsonb_path_query_array(to_jsonb(array_remove(array[
          ${recorded.map((column) => changeOf(column, policy, organization)).join(",\n          ")}
        ]::jsonb[], null)), '$[*][*]') end as changes
      from ${pairs}
      offset 0
    ) updates
    where changes <> '[]'
    returning id, organization_id
  ) insert into trailbook_audit.unsealed select * from appended;
  return null;
end`;
}

/** Writes the function for the table as it is now. After an ALTER TABLE it takes the general way until it is written again. */
export async function installUpdateFunction(
  owner: ClientBase,
  policy: RowTablePolicy,
): Promise<void> {
  const { rows } = await owner.query<Column & { oid: string; shape: string }>(
    `select attname as name, typname as type, trailbook_audit.looks_secret(attname) as "looksSecret",
       typname = any($2) and coalesce(collisdeterministic, true) as "hasExactEquality",
       attrelid::text as oid, trailbook_audit.shape_of(attrelid) as shape
     from pg_attribute join pg_type on pg_type.oid = atttypid left join pg_collation on pg_collation.oid = attcollation
     where attrelid = $1::regclass and attnum > 0 and not attisdropped order by attnum`,
    [policy.table, EXACT_TYPES],
  );
  const { oid = "0", shape: present = "" } = rows[0] ?? {};
  // An attached table's policy fits only the columns that it was made for, and this function only
  // the present ones. Where they differ no shape may match, not even after a migration is undone.
  const shape = !policy.attached || policy.attached.shape === present ? present : "";
  const name = `trailbook_audit.${updateFunctionName(policy.table)}`;
  const body = functionBody(policy, rows, { oid, shape });
  const { rowCount } = await owner.query(
    "select from pg_proc where oid = to_regproc($1) and prosrc = $2",
    [name, body],
  );
  if (rowCount) return;
  // The body is rightly out of date after a migration, so only its hash tells that it was replaced.
  await owner.query(
    `create or replace function ${name}() returns trigger language plpgsql security definer
     set search_path = pg_catalog, pg_temp set timezone = 'UTC' set datestyle = 'ISO' set intervalstyle = 'postgres'
     set bytea_output = 'hex' set extra_float_digits = 1 set plan_cache_mode = force_generic_plan set jit = off
     as ${escapeLiteral(body)};
     revoke all on function ${name} from public;
     comment on function ${name} is '${createHash("sha256").update(body).digest("hex")}'`,
  );
}
