-- Whether this is an application's database whose trail is in a store. The outbox then has copies of
-- what capture needs to know of Trailbook's own tables.
create or replace function trailbook_audit.is_capture_only() returns boolean
language sql stable
return to_regclass('trailbook_audit.leaves') is null;

create or replace function trailbook_audit.own_modules() returns text[]
language sql stable security definer set search_path = pg_catalog, pg_temp as $$
  select array(
    select policy ->> 'module' from trailbook_audit.audited_tables where policy ? 'type' and not policy ? 'attached'
    union select unnest(modules) from trailbook_audit.outbox
    union values ('security.trail'), ('security.sign_in')
  )
$$;

create or replace function trailbook_audit.own_organizations() returns text[]
language plpgsql stable as $$
begin
  if trailbook_audit.is_capture_only() then
    return (select organizations from trailbook_audit.outbox);
  end if;
  return array(select id from trailbook.organizations);
end $$;

-- The type of the table whose rows are the tenants.
create or replace function trailbook_audit.tenant_type() returns text
language sql stable as $$
  select policy ->> 'type' from trailbook_audit.audited_tables where policy @> '{"is_tenant": true}' order by id limit 1
$$;

-- Null until there is an operator.
create or replace function trailbook_audit.operator_organization() returns text
language sql stable security definer set search_path = pg_catalog, pg_temp as $$
  select operator_organization from trailbook_audit.installation
$$;

-- Tenants by id, or by a piece of their name or id, from the application's own table. Null ids mean any.
create or replace function trailbook_audit.find_tenants(ids text[], search text, most integer)
returns table (id text, name text)
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $$
declare
  tenants jsonb := (
    select trailbook_audit.follow_renames(policy, to_regclass(audited.name)) from trailbook_audit.audited_tables audited
    where policy ? 'is_tenant' and policy -> 'attached' ->> 'root' = audited.name and to_regclass(audited.name) is not null limit 1
  );
begin
  if tenants is null then
    return;
  end if;
  return query execute format(
    'select id, left(trailbook_audit.without_secrets(name), 500) from (
       select %I::text as id, coalesce(nullif(concat_ws('' '', %s), ''''), %s::text) as name from %s
     ) tenants
     where ($1 is null or id = any ($1)) and strpos(lower(concat(name, '' '', id)), lower(coalesce($2, ''''))) > 0
     order by lower(name) = lower($2) desc, name, id limit $3',
    tenants ->> 'tenant',
    coalesce((select string_agg(quote_ident(part), ', ') from jsonb_array_elements_text(tenants -> 'name_parts') part), 'null'),
    coalesce(quote_ident(tenants ->> 'name'), 'null'), tenants ->> 'present_name'
  ) using ids, search, most;
exception when syntax_error_or_access_rule_violation or data_exception then
  -- A column is gone, or row-level security objects. Ids then stand for names.
  return;
end $$;
