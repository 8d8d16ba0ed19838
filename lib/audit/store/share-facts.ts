// What each of the two databases has to know of the other's tables.

import type { Queryable } from "../shared/queryable";

/**
 * Gives the store the application's types, unless `digest` is still theirs. Call it after reading
 * entries and commit both together, so that none arrives before the word that its table is internal.
 */
export async function copyTypes(
  application: Queryable,
  store: Queryable,
  digest: string | null,
): Promise<void> {
  const { rows } = await application.query<{ types: string; digest: string }>(
    `select types, md5(types) as digest from (
       select json_build_object(
         'attached', array(select type from trailbook_audit.attached_types order by 1),
         'recorded', array(select recorded from trailbook_audit.recorded_types recorded order by type, list),
         'tenant', trailbook_audit.tenant_type()
       )::text offset 0
     ) present (types) where md5(types) is distinct from $1`,
    [digest],
  );
  if (!rows[0]) return;
  // Nothing is deleted: after a restore, the store has entries of types that the application has forgotten.
  await store.query(
    `with attached as (
       insert into trailbook_audit.attached_types select jsonb_array_elements_text($1::jsonb -> 'attached') on conflict do nothing
     ), recorded as (
       insert into trailbook_audit.recorded_types
       -- Here a table's id would be that of one of Trailbook's own.
       select type, list, 0, is_internal from jsonb_populate_recordset(null::trailbook_audit.recorded_types, $1 -> 'recorded')
       on conflict (type, list) do update set is_internal = excluded.is_internal
     )
     update trailbook_audit.source set types_digest = $2, tenant_type = coalesce($1 ->> 'tenant', tenant_type)`,
    [rows[0].types, rows[0].digest],
  );
}

/** Gives capture Trailbook's organizations and modules. */
export async function copyOrganizations(store: Queryable, application: Queryable): Promise<void> {
  const { rows } = await store.query<Record<"modules" | "organizations" | "operator", unknown>>(
    `select array(select distinct unnest(trailbook_audit.own_modules()) order by 1) as modules,
       array(select unnest(trailbook_audit.own_organizations()) order by 1) as organizations,
       trailbook_audit.operator_organization() as operator`,
  );
  await application.query(
    `with shared as (
       update trailbook_audit.outbox set modules = $1, organizations = $2 where (modules, organizations) <> ($1, $2)
     )
     update trailbook_audit.installation set operator_organization = $3 where operator_organization is distinct from $3`,
    [rows[0]?.modules, rows[0]?.organizations, rows[0]?.operator],
  );
}
