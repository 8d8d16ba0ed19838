-- What the functions that ../generate writes need to know of their tables.

-- A trigger's WHEN runs with the writer's rights, so anyone may execute those functions. What stops a
-- direct call is that no role may use this schema, and so none can name them.
create schema if not exists trailbook_capture;
revoke all on schema trailbook_capture from public;

-- Some roles can name them all the same. Their writes are recorded by the trigger's own function, which
-- only PostgreSQL can call, at the end of the statement.
create or replace function trailbook_audit.can_call_capture() returns boolean
language sql stable
return (
  has_schema_privilege(session_user, 'trailbook_capture', 'usage')
  or pg_has_role(session_user, 'pg_read_all_data', 'member') or pg_has_role(session_user, 'pg_write_all_data', 'member')
) and not pg_has_role(session_user, current_user, 'member');

-- This and the next ask the parser and not pg_attribute, which an old snapshot would show as it was.
create or replace function trailbook_audit.column_names(row_type regtype) returns text[]
language plpgsql stable as $$
declare
  names text[];
begin
  execute format('select array(select json_object_keys(to_json(blank.*))) from (select (null::%s).*) blank', row_type)
  into names;
  return names;
end $$;

-- A digest of a table's columns and their types. It is not truly immutable. Saying so has it worked out
-- once per plan, and a plan that names a table as a regclass constant is made anew when that is altered.
create or replace function trailbook_audit.shape_of(relation regclass) returns text
language plpgsql immutable as $$
declare
  shape text;
begin
  execute (
    select format('select md5(array_to_string(array[%s], '','')) from (select (null::%s).*) blank',
      string_agg(format('%L || pg_typeof(blank.%I)::oid', name || ' ', name), ',' order by position), relation)
    from unnest(trailbook_audit.column_names(relation::text::regtype)) with ordinality columns (name, position)
  ) into shape;
  return shape;
exception when syntax_error_or_access_rule_violation then
  -- A dump and restore gives the table another oid.
  return null;
end $$;

-- Whether a table still has this name, and all its rows can be read. Immutable in the same sense as shape_of.
create or replace function trailbook_audit.is_readable_as(relation regclass, name text) returns boolean
language plpgsql immutable as $$
begin
  return to_regclass(name) = relation and not row_security_active(relation) and has_table_privilege(relation, 'select');
exception when insufficient_privilege then
  return false;
end $$;

-- A column's name, or a list of names, with `renames` applied.
create or replace function trailbook_audit.renamed(names jsonb, renames jsonb) returns jsonb
language sql immutable
return case when jsonb_typeof(names) <> 'array' then coalesce(renames -> (names #>> '{}'), names)
  else (select jsonb_agg(coalesce(renames ->> name, name)) from jsonb_array_elements_text(names) name) end;

-- A policy under the names that its table and columns have now. A renamed column keeps its number, so a
-- key stays the key and a secret stays secret. Immutable in the same sense as shape_of.
create or replace function trailbook_audit.follow_renames(policy jsonb, relation regclass) returns jsonb
language plpgsql immutable as $$
declare
  known jsonb := policy -> 'attached' -> 'numbers';
  renames jsonb;
begin
  policy := policy || jsonb_build_object('present_name', relation::text);
  with present as (
    select number, (pg_identify_object_as_address('pg_class'::regclass, relation, number)).object_names[3] as name
    from generate_series(1, (select max(value::int) from jsonb_each(known))) number
  )
  select jsonb_object_agg(key, name) into renames
  from jsonb_each(known) join present on number = value::int and name <> key and name !~ '^\.+pg\.dropped'
  -- A dump and restore can number the columns anew, so a name that is known is not another's new name.
  -- To be safe, a secret is followed even so if its own name is gone or the table is still the same.
  where not known ? name or policy -> 'rules' -> key ? 'secret'
    and (key not in (select name from present where name is not null) or policy -> 'attached' -> 'oid' = to_jsonb(relation::oid::int8));
  if renames is null then
    return policy;
  end if;
  return policy || jsonb_strip_nulls(jsonb_build_object(
    'rules', (
      select jsonb_object_agg(name, value order by value ? 'secret')
      from jsonb_each(policy -> 'rules'), unnest(array[coalesce(renames ->> key, key), case when value ? 'secret' then key end]) name
      where name is not null
    ),
    'lookups', (select jsonb_object_agg(key, trailbook_audit.renamed(value, renames)) from jsonb_each(policy -> 'lookups')),
    'relations', (
      select jsonb_agg(value || jsonb_build_object('columns', trailbook_audit.renamed(value -> 'columns', renames)))
      from jsonb_array_elements(policy -> 'relations')
    )
  ) || (
    select jsonb_object_agg(part, trailbook_audit.renamed(policy -> part, renames))
    from unnest('{tenant,workspace,key,name,name_parts,ignored,soft_delete,link,columns}'::text[]) part
  ));
end $$;
