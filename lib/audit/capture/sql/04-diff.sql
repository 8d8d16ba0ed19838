-- The difference between two rows. Throughout, SQL null means "absent" and JSON null means "empty".

create or replace function trailbook_audit.make_change(field text, old jsonb, new jsonb) returns jsonb
language sql stable
return jsonb_build_object(
  'field', field,
  'op', case when old is null then 'add' when new is null then 'remove' else 'update' end,
  'old_value', old,
  'new_value', new
);

create or replace function trailbook_audit.secret_change(field text, old jsonb, new jsonb) returns jsonb
language plpgsql stable as $$
begin
  return trailbook_audit.make_change(field, trailbook_audit.redact(old), trailbook_audit.redact(new))
    || '{"omitted": "secret"}';
end $$;

create or replace function trailbook_audit.bulky_change(field text, old jsonb, new jsonb) returns jsonb
language plpgsql stable as $$
begin
  return trailbook_audit.make_change(
    field,
    coalesce(to_jsonb('[' || trailbook_audit.describe_size(old) || ']'), old),
    coalesce(to_jsonb('[' || trailbook_audit.describe_size(new) || ']'), new)
  ) || '{"omitted": "bulky"}';
end $$;

-- A change whose values are kept as far as they may be, and that says so when they are not whole.
create or replace function trailbook_audit.value_change(field text, old jsonb, new jsonb) returns jsonb
language plpgsql stable as $$
declare
  kept_old jsonb := trailbook_audit.keep_value(old);
  kept_new jsonb := trailbook_audit.keep_value(new);
  change jsonb := trailbook_audit.make_change(field, kept_old, kept_new);
begin
  if kept_old is not distinct from old and kept_new is not distinct from new then
    return change;
  elsif strpos(change::text, '[cut: ') > 0 then
    return change || '{"omitted": "cut"}';
  elsif strpos(change::text, '"[redacted]"') > 0 then
    return change || '{"omitted": "secret"}';
  end if;
  return change;
end $$;

create or replace function trailbook_audit.escape_part(part text, separator text) returns text
language sql immutable
return replace(replace(part, chr(92), repeat(chr(92), 2)), separator, chr(92) || separator);

-- Objects are compared leaf by leaf. An empty object inside a column is a leaf itself: otherwise
-- emptying an object and removing it would leave the same changes.
create or replace function trailbook_audit.diff_values(path text, old jsonb, new jsonb, depth integer)
returns jsonb
language plpgsql stable as $$
declare
  changes jsonb := '[]';
  key text;
  child text;
begin
  if jsonb_typeof(old) <> 'object' or jsonb_typeof(new) <> 'object' or depth >= 16
    or ((old = '{}' or new = '{}') and (depth > 0 or old is null or new is null))
  then
    return changes || trailbook_audit.value_change(path, old, new);
  end if;
  for key in
    select name from jsonb_object_keys(coalesce(old, '{}') || coalesce(new, '{}')) name
    where old -> name is distinct from new -> name
    order by name collate "C"
  loop
    child := path || '.' || trailbook_audit.escape_part(key, '.');
    changes := changes || case
      when trailbook_audit.is_secret_member(old, key) or trailbook_audit.is_secret_member(new, key)
        then trailbook_audit.secret_change(child, old -> key, new -> key)
      else trailbook_audit.diff_values(child, old -> key, new -> key, depth + 1)
    end;
    if jsonb_array_length(changes) > 500 then
      return jsonb_build_array(trailbook_audit.bulky_change(path, old, new) || '{"omitted": "cut"}');
    end if;
  end loop;
  return changes;
end $$;

-- The newest captured entry of a record, which knows its name even after it is deleted.
-- Asking for a range of one id keeps the planner on entries_by_record. Given equality and no
-- statistics, it walks the whole organization by time.
create or replace function trailbook_audit.latest_entry(organization text, in_module text, type text, record_id text)
returns trailbook_audit.entries
language plpgsql as $$
declare
  latest trailbook_audit.entries;
begin
  select * into latest from trailbook_audit.entries
  where organization_id = organization and resource_id between record_id and record_id
    and resource_type = type and module = in_module
    and operation is not null
  order by resource_id desc, created_at desc, id desc
  limit 1;
  return latest;
end $$;

-- A record as its table has it, or else as the trail last saw it.
create or replace function trailbook_audit.read_record(
  target jsonb, organization text, record_id text, out name text, out workspace text
) language plpgsql as $$
declare
  is_present boolean;
begin
  execute format(
    'select true, left(%s::text, 500), %s::text from %s where %I = %L and %I = %L',
    coalesce(quote_ident(target ->> 'name'), 'null'), coalesce(quote_ident(target ->> 'workspace'), 'null'),
    target ->> 'table', target -> 'key' ->> 0, record_id, target ->> 'tenant', organization
  ) into is_present, name, workspace;
  if is_present is null then
    select resource_name, workspace_id into name, workspace
    from trailbook_audit.latest_entry(organization, target ->> 'module', target ->> 'type', record_id);
  end if;
end $$;

-- The trail is quicker to ask than the table, as its plan is cached. But only an entry that was made
-- under the row's lock is sure to have its name: a link or an event can overlap a rename.
create or replace function trailbook_audit.record_name(target jsonb, organization text, record_id text)
returns text
language plpgsql as $$
declare
  name text;
begin
  if record_id is null or not target ? 'name' then
    return null;
  end if;
  select case when operation <> 'link' then resource_name end into name from trailbook_audit.entries
  where organization_id = organization and resource_id between record_id and record_id
    and resource_type = target ->> 'type' and module = target ->> 'module'
  order by resource_id desc, created_at desc, id desc
  limit 1;
  return coalesce(name, (trailbook_audit.read_record(target, organization, record_id)).name);
end $$;

create or replace function trailbook_audit.diff_column(
  policy jsonb, organization text, column_name text, old jsonb, new jsonb
) returns jsonb
language plpgsql as $$
declare
  field text := trailbook_audit.escape_part(column_name, '.');
  rule jsonb := policy -> 'rules' -> column_name;
begin
  if rule ? 'secret' or trailbook_audit.looks_secret(column_name) then
    return trailbook_audit.secret_change(field, old, new);
  elsif rule is null then
    return trailbook_audit.diff_values(field, old, new, 0);
  elsif rule ? 'bulky' then
    return trailbook_audit.bulky_change(field, old, new);
  elsif rule ? 'flattened' then
    return trailbook_audit.value_change(
      field,
      case when old is not null then coalesce(old -> (rule ->> 'flattened'), 'null') end,
      case when new is not null then coalesce(new -> (rule ->> 'flattened'), 'null') end
    ) || '{"omitted": "flattened"}';
  end if;
  return trailbook_audit.value_change(field, old, new) || jsonb_strip_nulls(jsonb_build_object(
    'old_label', trailbook_audit.record_name(rule -> 'references', organization, old #>> '{}'),
    'new_label', trailbook_audit.record_name(rule -> 'references', organization, new #>> '{}')
  ));
end $$;

-- `columns` are those that the table had when the policy was made; going through them is quicker
-- than asking a row for its keys. Key columns are in the entry's resource_id, so they show as
-- changes only when an update moves them.
create or replace function trailbook_audit.diff_rows(
  policy jsonb, columns text[], organization text, old_row jsonb, new_row jsonb
) returns jsonb
language plpgsql as $$
declare
  changes jsonb := '[]';
  name text;
  old jsonb;
  new jsonb;
begin
  if coalesce(new_row, old_row) - columns <> '{}' then
    columns := array(select jsonb_object_keys(coalesce(new_row, old_row)));
  end if;
  foreach name in array columns loop
    old := old_row -> name;
    new := new_row -> name;
    continue when old is not distinct from new or policy -> 'ignored' ? name
      or (policy -> 'key' ? name and (old is null or new is null));
    -- Most changes are to short text that no rule applies to, and need nothing done to them.
    if coalesce(jsonb_typeof(old), 'null') in ('string', 'boolean', 'null')
      and coalesce(jsonb_typeof(new), 'null') in ('string', 'boolean', 'null')
      and coalesce(pg_column_size(old), 0) + coalesce(pg_column_size(new), 0) < 10000
      and not (policy -> 'rules' ? name or strpos(name, '.') + strpos(name, chr(92)) > 0 or trailbook_audit.looks_secret(name))
    then
      changes := changes || trailbook_audit.make_change(name, old, new);
    else
      changes := changes || trailbook_audit.diff_column(policy, organization, name, old, new);
    end if;
  end loop;
  return changes;
end $$;
