-- What an application's customers may not see of their own tenant's log.

-- A list is internal if its table, its owner or its item is.
create or replace function trailbook_audit.present_types()
returns table (type text, list text, table_id integer, is_internal boolean)
language sql stable as $$
  select coalesce(policy ->> 'type', policy -> 'relations' -> 0 ->> 'type'), coalesce(policy ->> 'list', ''), id,
    policy ? 'internal' or policy ? 'list' and exists (
      select from trailbook_audit.audited_tables ends
      where ends.policy ? 'internal' and ends.dropped_at is null
        and tables.policy -> 'relations' @> jsonb_build_array(jsonb_build_object('table', ends.policy -> 'table'))
    )
  from trailbook_audit.audited_tables tables where policy ? 'attached' and dropped_at is null
$$;

-- A table's former types follow its present one.
create or replace function trailbook_audit.remember_types() returns void
language sql as $$
  update trailbook_audit.recorded_types former set is_internal = present.is_internal
  from trailbook_audit.present_types() present
  where former.table_id = present.table_id and former.is_internal <> present.is_internal;

  insert into trailbook_audit.recorded_types
  select type, list, min(table_id), bool_or(is_internal) from trailbook_audit.present_types() group by type, list
  on conflict (type, list) do update set table_id = excluded.table_id, is_internal = excluded.is_internal;
$$;

create or replace function trailbook_audit.hidden_from_tenants() returns jsonb
language sql stable security definer set search_path = pg_catalog, pg_temp as $$
  with internal as (select lower(type) as type, list from trailbook_audit.recorded_types where is_internal)
  select jsonb_build_object(
    'modules', trailbook_audit.own_modules(),
    'types', array(select type from internal where list = ''),
    'lists', array(select to_jsonb(internal) from internal where list <> '')
  )
$$;
