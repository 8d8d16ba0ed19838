-- What tenants are called. Most have no row in trailbook.organizations, and some have been deleted.
-- Entries are read one tenant at a time, in PL/pgSQL, so that Citus can send each statement to one node.

-- The name in the last entry of a tenant's own row.
create or replace function trailbook_audit.recorded_tenant_name(tenant_type text, tenant text) returns text
language plpgsql stable strict as $$
begin
  return (
    select resource_name from trailbook_audit.entries
    where organization_id = tenant and resource_id = tenant and operation is not null and resource_type = tenant_type
      -- The condition of entries_of_tenant. Without `is true`, the planner would rewrite it and miss the index.
      and (resource_id = organization_id) is true
    order by created_at desc, id desc limit 1
  );
end $$;

create or replace function trailbook_audit.has_entries(tenant text) returns boolean
language plpgsql stable as $$
begin
  perform from trailbook_audit.entries where organization_id = tenant limit 1;
  return found;
end $$;

create or replace function trailbook_audit.recorded_tenant_type() returns text
language sql stable as $$
  select coalesce(trailbook_audit.tenant_type(), (select tenant_type from trailbook_audit.source))
$$;

-- A row for each id. One that has no name goes by its id. `live` has the names of the application's rows, by id.
create or replace function trailbook_audit.name_tenants(ids text[], live jsonb)
returns table (id text, name text, is_known boolean)
language sql stable security definer set search_path = pg_catalog, pg_temp as $$
  select wanted.id,
    coalesce(
      nullif(live ->> wanted.id, ''),
      nullif(trailbook_audit.recorded_tenant_name((select trailbook_audit.recorded_tenant_type()), wanted.id), ''),
      own.name, wanted.id
    ),
    live ? wanted.id or own.id is not null or trailbook_audit.has_entries(wanted.id)
  from (select distinct unnest(ids)) wanted (id)
  left join trailbook.organizations own on own.id = wanted.id
$$;

-- The ids of Trailbook's organizations and of logs whose name or id holds the text, whatever its case.
create or replace function trailbook_audit.search_logs(search text, most integer) returns setof text
language plpgsql stable security definer set search_path = pg_catalog, pg_temp set jit = off as $$
declare
  lowered text := lower(search collate "und-x-icu");
  tenant_type text := trailbook_audit.recorded_tenant_type();
  logged text[] := array(select organization_id from trailbook_audit.logs);
begin
  return query select id from trailbook.organizations
  where strpos(lower(name collate "und-x-icu"), lowered) > 0 order by length(name) limit most;
  return query select id from unnest(logged) id
  where strpos(lower(id collate "und-x-icu"), lowered) > 0
    or strpos(lower(trailbook_audit.recorded_tenant_name(tenant_type, id) collate "und-x-icu"), lowered) > 0
  limit most;
end $$;
