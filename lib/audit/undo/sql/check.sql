-- What can be undone of an entry about an application's table. Nothing here writes.

-- The server shows the message of this error code to the user.
create or replace function trailbook_audit.refuse_undo(message text) returns void
language plpgsql as $$
begin
  raise exception '%', message using errcode = 'TBU01';
end $$;

-- Null unless trailbook.json allows undo for the table of this type.
create or replace function trailbook_audit.undo_policy(type text) returns jsonb
language sql stable as $$
  select trailbook_audit.follow_renames(policy, to_regclass(name)) from trailbook_audit.audited_tables
  where policy ->> 'type' = type and policy -> 'undo' = 'true' and policy -> 'attached' ->> 'root' = name
    and dropped_at is null and to_regclass(name) is not null
$$;

create or replace function trailbook_audit.allows_undo(type text) returns boolean
language sql stable security definer set search_path = pg_catalog, pg_temp as $$
  select trailbook_audit.undo_policy(type) is not null
$$;

create or replace function trailbook_audit.list_policy(owner jsonb, list text) returns jsonb
language sql stable as $$
  select trailbook_audit.follow_renames(policy, to_regclass(name)) from trailbook_audit.audited_tables
  where policy ->> 'list' = list and policy -> 'relations' -> 0 ->> 'table' = owner ->> 'table'
    and dropped_at is null and to_regclass(name) is not null
$$;

create or replace function trailbook_audit.columns_of(policy jsonb)
returns table (name text, type text, is_json boolean, is_time boolean, is_required boolean, has_default boolean, is_generated boolean, is_counted boolean)
language sql stable as $$
  select attname::text, format_type(atttypid, atttypmod),
    array[atttypid, typbasetype, typelem] && array['json'::regtype, 'jsonb'::regtype]::oid[], typcategory = 'D',
    attnotnull or typnotnull, atthasdef or attidentity <> '' or typdefault is not null, attgenerated <> '', attidentity = 'a'
  from pg_attribute join pg_type on pg_type.oid = atttypid
  where attrelid = to_regclass(policy ->> 'table') and attnum > 0 and not attisdropped order by attnum
$$;

-- A write must not go unrecorded, nor be planned from columns that a migration has just changed.
create or replace function trailbook_audit.demand_current_capture(policy jsonb) returns void
language plpgsql as $$
#variable_conflict use_variable
begin
  execute format('lock table %s in row exclusive mode', policy ->> 'table');
  if not trailbook_audit.has_capture_triggers(to_regclass(policy ->> 'table')) or array(
    select name from trailbook_audit.columns_of(policy)
  ) <> array(
    select jsonb_path_query(installed, '$.columns[*].name') #>> '{}' from trailbook_audit.audited_tables where name = policy ->> 'table'
  ) then
    perform trailbook_audit.refuse_undo(format(
      'The table %s has just been altered. Try again in a minute, or after "trailbook apply".', policy ->> 'model'
    ));
  end if;
end $$;

-- The parts of a text that escape_part and a separator joined.
create or replace function trailbook_audit.split_parts(joined text, separator text) returns text[]
language sql immutable as $$
  select array(
    select regexp_replace(part[1], '\\(.)', '\1', 'g')
    from regexp_matches(joined || separator, format('((?:[^%1$s\\]|\\.)*)[%1$s]', separator), 'g') part
  )
$$;

-- The columns that an entry holds outside its changes: the key, and the tenant.
create or replace function trailbook_audit.identity_of(policy jsonb, entry trailbook_audit.entries) returns jsonb
language plpgsql as $$
declare
  key text[] := array(select jsonb_array_elements_text(policy -> 'key'));
  parts text[] := case when cardinality(key) = 1 then array[entry.resource_id] else trailbook_audit.split_parts(entry.resource_id, ':') end;
begin
  -- An entry keeps its digest even if the key is no longer secret.
  if policy ? 'key_salt' or entry.resource_id ~ '^[0-9a-f]{24}$' and exists (
    select from trailbook_audit.table_events(policy, policy ->> 'fallback') where details -> 'redacted' ?| key
  ) then
    perform trailbook_audit.refuse_undo('This record''s key is secret, so the trail cannot tell which row it is.');
  elsif cardinality(key) <> cardinality(parts) or entry.resource_id ~ '…[0-9a-f]{32}$|^\(no key\)$|\[(erased|redacted)\]' then
    perform trailbook_audit.refuse_undo('The trail does not have the whole of this record''s key.');
  end if;
  return case when policy ->> 'tenant' <> '' and not policy ? 'organization'
    then jsonb_build_object(policy ->> 'tenant', nullif(entry.organization_id, policy ->> 'fallback')) else '{}' end
    || jsonb_object(key, parts);
end $$;

-- Literals take their columns' types, so that an index finds the row.
create or replace function trailbook_audit.matching(wanted jsonb) returns text
language sql immutable as $$
  select string_agg(case when value is null then format('record.%I is null', key) else format('record.%I = %L', key, value) end, ' and ')
  from jsonb_each_text(wanted)
$$;

create or replace function trailbook_audit.organization_of(policy jsonb, "row" jsonb) returns text
language sql as $$
  select coalesce((trailbook_audit.identify(policy, "row")).organization, policy ->> 'fallback')
$$;

-- Why a row of this organization cannot refer to the record that `row` names. Null if it can.
create or replace function trailbook_audit.reference_obstacle(policy jsonb, relation jsonb, "row" jsonb, organization text) returns text
language plpgsql as $$
declare
  target trailbook_audit.found_record := trailbook_audit.follow(relation, "row");
begin
  -- One message for both, as where a record went is not this tenant's to know.
  return case when target.id is null and target.is_unsettled or target.organization <> organization and organization <> policy ->> 'fallback'
    then format('The %s that it referred to has been deleted, or belongs to another tenant.', relation ->> 'type') end;
end $$;

-- What a column of an entry is called now. Null if it has been dropped or converted, or could be either of two.
create or replace function trailbook_audit.column_now(name text, migrations jsonb, moment timestamptz) returns text
language plpgsql stable as $$
declare
  migration jsonb;
  as_column jsonb;
  is_left boolean;
  is_taken boolean;
begin
  for migration in select jsonb_array_elements(migrations) loop
    as_column := jsonb_build_array(jsonb_build_object('column', name));
    is_left := migration -> 'dropped' @> as_column or migration -> 'renamed' @> jsonb_build_array(jsonb_build_object('from', name));
    is_taken := migration -> 'added' @> as_column or migration -> 'renamed' @> jsonb_build_array(jsonb_build_object('to', name));
    -- A migration is noticed some time after it ran, and the entry may be from either side of it.
    if migration -> 'dropped' @> as_column or is_left and is_taken and (migration ->> 'from')::timestamptz <= moment then
      return null;
    end if;
    name := coalesce(
      jsonb_path_query_first(migration, '$.renamed[*] ? (@.from == $name).to', jsonb_build_object('name', name)) #>> '{}', name
    );
    if migration -> 'retyped' @> jsonb_build_array(jsonb_build_object('column', name)) then
      return null;
    end if;
  end loop;
  return name;
end $$;

-- The trail holds a number that JavaScript would round as a text. Inside JSON, either could have been there.
create or replace function trailbook_audit.has_number_as_text(value jsonb) returns boolean
language sql immutable as $$
  select exists (
    select from jsonb_path_query(value, 'strict $.** ? (@.type() == "string")') item
    where case when item #>> '{}' ~ '^-?[0-9]+(\.[0-9]+)?$'
      then trailbook_audit.clean_value(to_jsonb((item #>> '{}')::numeric), 0) = item end
  )
$$;

-- An entry's changes under today's names. Each gains its `column`, its `path` inside that, and perhaps an `obstacle`.
create or replace function trailbook_audit.column_steps(policy jsonb, entry trailbook_audit.entries) returns jsonb
language sql stable as $$
  with migrations as materialized (
    select coalesce(jsonb_agg(details order by id), '[]') as list
    from trailbook_audit.table_events(policy, policy ->> 'fallback') where action = 'schema_changed' and id > entry.id
  ), columns as materialized (select * from trailbook_audit.columns_of(policy))
  select coalesce(jsonb_agg(change || jsonb_build_object(
    'column', coalesce(name, parts[1]), 'path', parts[2:],
    'field', (select string_agg(trailbook_audit.escape_part(part, '.'), '.') from unnest(coalesce(name, parts[1]) || parts[2:]) part),
    'obstacle', case
      when name is null then 'A migration has dropped or converted this column since.'
      when is_generated then 'The database works it out.'
      when entry.operation = 'update' and (is_counted or policy -> 'key' ? name or name = policy ->> 'tenant')
        then 'It identifies the record, so it stays.'
      when entry.operation = 'update' and policy -> 'rules' -> name ?| '{secret,bulky,flattened}' or policy -> 'ignored' ? name
        or change -> 'old_value' = '"[erased]"'
        -- That a secret or bulky column was empty is kept.
        or change ? 'omitted' and not (change ->> 'omitted' in ('secret', 'bulky') and change -> 'old_value' = 'null')
        then 'Its value was not kept.'
      when is_json and trailbook_audit.has_number_as_text(change -> 'old_value')
        then 'The trail cannot tell whether a long number in it was a number or a text.'
    end
  ) order by position), '[]')
  from migrations, jsonb_array_elements(entry.changes) with ordinality changes (change, position)
  cross join trailbook_audit.split_parts(change ->> 'field', '.') parts
  left join lateral (select * from columns where name = (select trailbook_audit.column_now(parts[1], list, entry.created_at) from migrations)) known on true
$$;

-- The first column that a new row needs, and that neither `given`, a default nor the clock can fill.
create or replace function trailbook_audit.unfilled_column(policy jsonb, given jsonb) returns text
language sql stable as $$
  select name from trailbook_audit.columns_of(policy)
  where is_required and not has_default and not given ? name and not (is_time and coalesce(policy -> 'ignored' ? name, true)) limit 1
$$;

-- A row of a link table, or with no item what all the rows of one list have in common.
create or replace function trailbook_audit.link_row(list jsonb, entry trailbook_audit.entries, item text) returns jsonb
language sql stable as $$
  select jsonb_strip_nulls(jsonb_build_object(
    list ->> 'tenant', case when list ->> 'tenant' <> '' then nullif(entry.organization_id, list ->> 'fallback') end,
    list -> 'relations' -> 0 -> 'columns' ->> -1, entry.resource_id,
    list -> 'relations' -> 1 -> 'columns' ->> -1, item
  ))
$$;

-- A change of a list gains the items that `came` and `went`, and those of the latter that are `missing` now.
create or replace function trailbook_audit.list_step(policy jsonb, entry trailbook_audit.entries, change jsonb) returns jsonb
language plpgsql as $$
declare
  list jsonb := trailbook_audit.list_policy(policy, change ->> 'field');
  before text[] := array(select jsonb_array_elements_text(change -> 'old_ids'));
  after text[] := array(select jsonb_array_elements_text(change -> 'new_ids'));
  went text[] := trailbook_audit.without(before, after);
begin
  change := change || jsonb_build_object('column', change ->> 'field', 'came', trailbook_audit.without(after, before), 'went', went);
  if list is null then
    return change || '{"obstacle": "This list is no longer audited."}';
  elsif change ->> 'omitted' <> 'cut' then
    return change || '{"obstacle": "Its value was not kept."}';
  end if;
  perform trailbook_audit.demand_current_capture(list);
  return change || jsonb_build_object(
    'missing', array(
      select item from unnest(went) item where trailbook_audit.reference_obstacle(
        list, list -> 'relations' -> 1, trailbook_audit.link_row(list, entry, item), entry.organization_id
      ) is not null
    ),
    'obstacle', case when went <> '{}' then
      'A link needs a value for ' || trailbook_audit.unfilled_column(list, trailbook_audit.link_row(list, entry, '')) || ', which was not kept.'
    end
  );
end $$;
