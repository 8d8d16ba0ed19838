-- A record as it is now, in the form of the changes that creating it would record, so that past
-- states can be rolled back from it and secrets are no more visible than in the trail.
-- Null if there is no such record, and the string "hidden" if the table's rows cannot be read.
-- With no source, a type that is shared means Trailbook's own.
create or replace function trailbook_audit.current_record(organization text, type text, id text, source text default null)
returns jsonb
language plpgsql security definer
set search_path = pg_catalog, pg_temp
set row_security = off
set timezone = 'UTC'
set datestyle = 'ISO'
as $$
declare
  audited jsonb;
  conditions text;
  found_row jsonb;
  changes jsonb;
  list jsonb;
begin
  select trailbook_audit.follow_renames(policy, to_regclass(name)) into audited from trailbook_audit.audited_tables
  where lower(policy ->> 'type' collate "C") = lower(type collate "C") and to_regclass(name) is not null
    and coalesce(policy -> 'attached' ->> 'root', name) = name and dropped_at is null
    and coalesce(policy ? 'attached' = (source = 'application'), true)
  order by policy ? 'attached', policy ->> 'type' <> type limit 1;
  if audited is null then
    return null;
  elsif audited ? 'key_salt' then
    return '"hidden"';
  end if;

  -- Column by column, with the tenant, so that the primary key's index finds the row.
  select string_agg(format('record.%I = %L', name, value), ' and ') into conditions from (
    select audited -> 'key' ->> 0, id where audited -> 'key' -> 1 is null
    union all
    select audited -> 'key' ->> (position::int - 1), regexp_replace(part[1], '\\(.)', '\1', 'g')
    from regexp_matches(id || ':', '((?:[^:\\]|\\.)*):', 'g') with ordinality parts (part, position)
    where audited -> 'key' -> 1 is not null
    union all
    select audited ->> 'tenant', organization
    where audited ->> 'tenant' <> '' and organization <> coalesce(audited ->> 'fallback', 'unassigned')
      and not audited @? '$.relations[*].is_path'
  ) wanted (name, value) where name is not null;

  begin
    execute format(
      'select whole.json from %s record, trailbook_audit.row_json(record.*) whole (json)
       where %s and coalesce((trailbook_audit.identify($1, whole.json)).organization, $1 ->> ''fallback'', ''unassigned'') = $2',
      audited ->> 'table', coalesce(conditions, 'false')
    ) into found_row using audited, organization;
  exception when data_exception or undefined_column then
    -- The id is not of the key's type, or the key has been dropped.
    return null;
  when insufficient_privilege then
    -- Row-level security applies even to the owner.
    return '"hidden"';
  end;
  if found_row is null or trailbook_audit.record_id(audited, found_row) <> id then
    return null;
  end if;

  changes := trailbook_audit.diff_rows(trailbook_audit.with_labels(audited, null, found_row, organization), null, found_row);
  for list in
    select trailbook_audit.follow_renames(policy, to_regclass(name)) from trailbook_audit.audited_tables
    where policy ? 'list' and policy -> 'relations' -> 0 ->> 'table' = audited ->> 'table' and dropped_at is null
  loop
    changes := changes || (
      select trailbook_audit.make_change(list ->> 'list', null, names) || jsonb_build_object('new_ids', ids)
      from trailbook_audit.name_items(list, organization, trailbook_audit.linked_items(list, organization, id, null))
    );
  end loop;
  return changes;
end $$;

-- What the last check of capture found of one table, beside what is there now.
create or replace function trailbook_audit.table_status(table_id integer) returns jsonb
language sql stable as $$
  select jsonb_build_object(
    'name', replace(name, '"', ''), 'list', policy -> 'list', 'checkedAt', checked_at, 'isDropped', dropped_at is not null,
    'isFaulty', fault is not null or relation is null or installed is null or exists (
      select from jsonb_each_text(installed -> 'triggerVersions') known
      where not exists (select from pg_trigger where oid = known.key::oid and xmin::text = known.value)
    ),
    'installed', jsonb_build_object('oid', installed -> 'oid', 'columns', coalesce(installed -> 'columns', '[]')),
    'present', case when relation is not null and installed is not null then jsonb_build_object('oid', relation::oid::int8, 'columns', array(
      select jsonb_build_object('number', attnum, 'name', attname, 'type', format_type(atttypid, atttypmod))
      from pg_attribute where attrelid = relation and attnum > 0 and not attisdropped order by attnum
    )) end
  )
  from trailbook_audit.audited_tables, to_regclass(name) relation where id = table_id
$$;

-- The table that has or had a type, with the tables of its lists and those that inherit from it. Null if none
-- is audited. It reads no entries. Only chosen parts of the policy leave, as it can hold the salt of keys.
create or replace function trailbook_audit.record_table(wanted text, source text) returns jsonb
language sql stable security definer set search_path = pg_catalog, pg_temp set jit = off as $$
  select trailbook_audit.table_status(id) || jsonb_build_object(
    'type', policy -> 'type', 'formerTypes', former_types, 'isAttached', policy ? 'attached', 'readAt', clock_timestamp(),
    'log', coalesce(policy ->> 'organization', policy ->> 'fallback'),
    'key', followed -> 'key', 'tenant', followed -> 'tenant', 'ignored', followed -> 'ignored',
    'others', array(
      select trailbook_audit.table_status(other.id) from trailbook_audit.audited_tables other
      where other.id <> main.id and (other.policy -> 'attached' ->> 'root' = main.name
        or other.policy ? 'list' and other.policy -> 'relations' -> 0 ->> 'table' = main.name)
    )
  )
  from (
    select * from trailbook_audit.audited_tables, lateral (
      select array(select type from trailbook_audit.recorded_types where table_id = id and list = '' and type <> policy ->> 'type')
    ) former (former_types)
    where policy ? 'type' and (lower(policy ->> 'type' collate "C") = lower(wanted collate "C") or wanted = any (former_types))
      and coalesce(policy -> 'attached' ->> 'root', name) = name and coalesce(policy ? 'attached' = (source = 'application'), true)
    order by dropped_at is not null, policy ? 'attached', policy ->> 'type' <> wanted limit 1
  ) main, lateral (
    select case when to_regclass(name) is null then policy else trailbook_audit.follow_renames(policy, to_regclass(name)) end offset 0
  ) renamed (followed)
$$;
