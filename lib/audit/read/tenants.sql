-- What tenants are called. Most have no row in trailbook.organizations, and some have been deleted.

-- The name in the last entry of a tenant's own row. `tenants` is the policy of their table.
create or replace function trailbook_audit.recorded_tenant_name(tenants jsonb, tenant text) returns text
language sql stable strict as $$
  select resource_name from trailbook_audit.entries
  where organization_id = tenant and resource_id = tenant and operation is not null
    and resource_type = tenants ->> 'type'
  order by created_at desc, id desc limit 1
$$;

create or replace function trailbook_audit.tenants_policy() returns jsonb
language sql stable as $$
  select policy from trailbook_audit.audited_tables where policy @> '{"is_tenant": true}' limit 1
$$;

-- A row for each id. One that has no name goes by its id.
create or replace function trailbook_audit.name_tenants(ids text[])
returns table (id text, name text, is_known boolean)
language sql stable security definer set search_path = pg_catalog, pg_temp as $$
  select wanted.id,
    coalesce(
      nullif(live.name, ''),
      nullif(trailbook_audit.recorded_tenant_name((select trailbook_audit.tenants_policy()), wanted.id), ''),
      own.name, wanted.id
    ),
    live.id is not null or own.id is not null
      or (select true from trailbook_audit.entries where organization_id = wanted.id limit 1) is not null
  from (select distinct unnest(ids)) wanted (id)
  left join trailbook_audit.find_tenants(ids, null, cardinality(ids)) live on live.id = wanted.id
  left join trailbook.organizations own on own.id = wanted.id
$$;

-- Tenants whose name or id holds the text, whatever its case. Those that equal it come first.
create or replace function trailbook_audit.search_tenants(search text, most integer)
returns table (id text, name text)
language sql stable security definer set search_path = pg_catalog, pg_temp set jit = off as $$
  with wanted (lowered) as (select lower(search collate "und-x-icu")),
  found (id) as (
    select search
    union select id from trailbook_audit.find_tenants(null, nullif(search, ''), most)
    union (
      select id from trailbook.organizations, wanted
      where strpos(lower(name collate "und-x-icu"), lowered) > 0 order by length(name) limit most
    )
    union (
      select organization_id collate "default" from trailbook_audit.logs, wanted
      where strpos(lower(organization_id collate "und-x-icu"), lowered) > 0 or strpos(lower(
        trailbook_audit.recorded_tenant_name((select trailbook_audit.tenants_policy()), organization_id) collate "und-x-icu"
      ), lowered) > 0
      limit most
    )
  )
  select id, name from trailbook_audit.name_tenants(array(select id from found)), wanted where is_known
  order by id = search or lower(name collate "und-x-icu") = lowered desc, name collate "und-x-icu", id limit most
$$;
