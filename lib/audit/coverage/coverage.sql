-- What is audited, for a role that may read neither the policies nor the application's tables.

create or replace function trailbook_audit.has_capture_triggers(relation regclass) returns boolean
language sql stable as $$
  select count(*) >= 4 from pg_trigger
  where tgrelid = relation and tgname ~ '^trailbook_(insert|update|delete|truncate)' and tgenabled in ('O', 'A')
$$;

-- Those that the policy names, and those that are hidden for their name and type.
create or replace function trailbook_audit.secret_columns(policy jsonb, relation regclass) returns text[]
language sql stable as $$
  select array(
    select attname::text from pg_attribute join pg_type on pg_type.oid = atttypid
    where attrelid = relation and attnum > 0 and not attisdropped and not policy ? 'list' and not policy -> 'ignored' ? attname
      and (policy -> 'rules' -> attname::text ? 'secret' or policy -> 'rules' -> attname::text ? 'keep' is not true and trailbook_audit.is_secret(
        attname, case when typcategory = 'N' then '1' when typcategory not in ('B', 'D') then to_jsonb(repeat('x', 16)) end
      ))
    order by attnum
  )
$$;

-- Each audited table, as `viewer`'s organization may know it. Only chosen parts of a policy leave, as it can hold the salt of keys.
create or replace function trailbook_audit.audited_coverage(viewer text, is_operator boolean) returns setof jsonb
language sql stable security definer set search_path = pg_catalog, pg_temp set jit = off as $$
  select jsonb_build_object(
    'table', name, 'isOwn', not policy ? 'attached', 'fault', fault,
    'policy', (
      select jsonb_object_agg(key, value) from jsonb_each(policy)
      where key in ('model', 'type', 'list', 'tenant', 'organization', 'is_tenant', 'fallback', 'relations', 'ignored', 'undo')
    ),
    'isCaptured', installed is not null and trailbook_audit.has_capture_triggers(relation),
    'hidesRows', row_security_active(relation),
    'secrets', trailbook_audit.secret_columns(policy, relation)
  )
  from trailbook_audit.audited_tables, to_regclass(name) relation
  where relation is not null and coalesce(policy -> 'attached' ->> 'root', name) = name
    and (is_operator or coalesce(policy ->> 'organization', viewer) = viewer)
$$;

-- The tables that `listed` names and that are not audited, each with the reason that trailbook.json gives, if any.
create or replace function trailbook_audit.unaudited_coverage(listed oid[]) returns table (name text, reason text)
language sql stable security definer set search_path = pg_catalog, pg_temp as $$
  with policies as materialized (select config::jsonb -> 'tables' as tables from trailbook_audit.installation)
  select shown, tables -> shown ->> 'unaudited'
  from policies, pg_class join pg_namespace on pg_namespace.oid = relnamespace, concat(nullif(nspname, 'public') || '.', relname) shown
  where pg_class.oid = any (listed)
    -- A schema in which the owner has nothing is somebody else's.
    and (nspname = 'public' or relnamespace in (select relnamespace from pg_class where pg_has_role(relowner, 'usage')))
    and pg_class.oid not in (select to_regclass(name) from trailbook_audit.audited_tables where to_regclass(name) is not null)
$$;
