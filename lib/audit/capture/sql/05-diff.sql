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
create or replace function trailbook_audit.value_change(field text, old jsonb, new jsonb, hides boolean default true)
returns jsonb
language plpgsql stable as $$
declare
  kept_old jsonb := trailbook_audit.keep_value(old, new, hides);
  kept_new jsonb := trailbook_audit.keep_value(new, old, hides);
  change jsonb := trailbook_audit.make_change(field, kept_old, kept_new);
begin
  if kept_old is not distinct from old and kept_new is not distinct from new then
    return change;
  elsif strpos(change::text, '[cut: ') > 0 then
    return change || '{"omitted": "cut"}';
  elsif strpos(change::text, '[redacted]') > 0 then
    return change || '{"omitted": "secret"}';
  end if;
  return change;
end $$;

create or replace function trailbook_audit.escape_part(part text, separator text) returns text
language sql immutable
return replace(replace(part, chr(92), repeat(chr(92), 2)), separator, chr(92) || separator);

-- Objects are compared leaf by leaf. An empty object inside a column is a leaf itself: otherwise
-- emptying an object and removing it would leave the same changes. `kept` lists the paths that are
-- not to be hidden.
create or replace function trailbook_audit.diff_values(
  path text, old jsonb, new jsonb, depth integer, kept jsonb, hides boolean
) returns jsonb
language plpgsql stable as $$
declare
  changes jsonb := '[]';
  key text;
  child text;
begin
  if jsonb_typeof(old) <> 'object' or jsonb_typeof(new) <> 'object' or depth >= 16
    or ((old = '{}' or new = '{}') and (depth > 0 or old is null or new is null))
  then
    return changes || trailbook_audit.with_kept(trailbook_audit.value_change(path, old, new, hides), old, new, kept);
  end if;
  for key in
    select name from jsonb_object_keys(coalesce(old, '{}') || coalesce(new, '{}')) name
    where old -> name is distinct from new -> name
    order by name collate "C"
  loop
    child := path || '.' || trailbook_audit.escape_part(key, '.');
    changes := changes || case
      when kept ? child then trailbook_audit.diff_values(child, old -> key, new -> key, depth + 1, null, false)
      when hides and (trailbook_audit.is_secret_member(old, key) or trailbook_audit.is_secret_member(new, key))
        then trailbook_audit.with_kept(trailbook_audit.secret_change(child, old -> key, new -> key), old -> key, new -> key, kept)
      else trailbook_audit.diff_values(child, old -> key, new -> key, depth + 1, kept, hides)
    end;
    if jsonb_array_length(changes) > 500 then
      return jsonb_build_array(trailbook_audit.bulky_change(path, old, new) || '{"omitted": "cut"}');
    end if;
  end loop;
  return changes;
end $$;

-- A timestamp that has no zone, and is known to hold UTC.
create or replace function trailbook_audit.in_utc(value jsonb) returns jsonb
language sql stable
return case when value #>> '{}' ~ '^\d+-\d\d-\d\dT[\d:.]+$' then to_jsonb(value #>> '{}' || '+00:00') else value end;

-- The changes of one column. Here alone SQL null is the column's null, and `op` says which sides there are.
create or replace function trailbook_audit.diff_column(
  rule jsonb, name text, op text, old_value jsonb, new_value jsonb
) returns jsonb
language plpgsql as $$
declare
  field text := trailbook_audit.escape_part(name, '.');
  old jsonb := case when op <> 'add' then coalesce(old_value, 'null') end;
  new jsonb := case when op <> 'remove' then coalesce(new_value, 'null') end;
  hides boolean := rule ? 'keep' is not true;
  change jsonb;
begin
  if op = 'update' and old_value is not distinct from new_value then
    return '[]';
  elsif rule ? 'secret' or hides and (trailbook_audit.is_secret(name, old) or trailbook_audit.is_secret(name, new)) then
    change := trailbook_audit.secret_change(field, old, new);
  elsif rule ? 'bulky' then
    change := trailbook_audit.bulky_change(field, old, new);
  elsif rule ? 'flattened' then
    change := trailbook_audit.value_change(
      field,
      case when old is not null then coalesce(old -> (rule ->> 'flattened'), 'null') end,
      case when new is not null then coalesce(new -> (rule ->> 'flattened'), 'null') end,
      hides
    ) || '{"omitted": "flattened"}';
  elsif rule ? 'labels' then
    change := trailbook_audit.value_change(field, old, new, hides) || (rule -> 'labels');
  elsif rule ? 'utc' then
    change := trailbook_audit.value_change(field, trailbook_audit.in_utc(old), trailbook_audit.in_utc(new), hides);
  elsif 'null' in (old_value, new_value) then
    change := trailbook_audit.value_change(field, old, new, hides)
      || jsonb_build_object('json_null', case when old_value = 'null' then 'old' else 'new' end);
  else
    return trailbook_audit.diff_values(field, old, new, 0, rule -> 'keep_paths', hides);
  end if;
  return jsonb_build_array(change);
end $$;

-- A row as JSON, whatever it holds. The key "", which no column can have, notes the columns that JSON
-- misrepresents: 'json_null' for JSON's own null, and 'text' for a value that could only be kept as text.
create or replace function trailbook_audit.row_json(given anyelement) returns jsonb
language plpgsql strict
set timezone = 'UTC' set datestyle = 'ISO' set intervalstyle = 'postgres' set bytea_output = 'hex' set extra_float_digits = 1
as $$
declare
  result jsonb := '{}';
  notes jsonb := '{}';
  name text;
  value jsonb;
begin
  begin
    if given::text !~ '[(,"]\s*null\s*[,)"]' then
      return to_jsonb(given);
    end if;
  exception when others then
    null;
  end;
  foreach name in array trailbook_audit.column_names(pg_typeof(given)) loop
    begin
      execute format('select to_jsonb(($1).%I)', name) into value using given;
      if value = 'null' then
        notes := notes || jsonb_build_object(name, 'json_null');
      end if;
    exception when others then
      execute format('select to_jsonb(concat(($1).%I))', name) into value using given;
      notes := notes || jsonb_build_object(name, 'text');
    end;
    result := result || jsonb_build_object(name, value);
  end loop;
  return result || jsonb_build_object('', notes);
end $$;

create or replace function trailbook_audit.column_value("row" jsonb, name text) returns jsonb
language sql immutable
return case when "row" -> '' ->> name = 'json_null' then 'null' else nullif("row" -> name, 'null') end;

-- For JSON that is kept as text. Its keys cannot be told from its values, so one secret word hides it all.
create or replace function trailbook_audit.has_secret_word(content text) returns boolean
language sql immutable
return length(content) > 100000 or exists (
  select from regexp_matches(content, '[\w-]+', 'g') word where trailbook_audit.has_secret_name(word[1])
);

-- Key columns are in the entry's resource_id, so they show as changes only when an update moves them.
create or replace function trailbook_audit.diff_rows(policy jsonb, old_row jsonb, new_row jsonb)
returns jsonb
language plpgsql as $$
declare
  op text := case when old_row is null then 'add' when new_row is null then 'remove' else 'update' end;
  changes jsonb := '[]';
  name text;
  rule jsonb;
  old jsonb;
  new jsonb;
  is_text boolean;
  change jsonb;
begin
  for name, old, new in
    select key, trailbook_audit.column_value(old_row, key), trailbook_audit.column_value(new_row, key)
    from jsonb_object_keys(coalesce(new_row, old_row) - '') key
    where policy -> 'ignored' ? key is not true and case when op <> 'update' then not policy -> 'key' ? key
      else trailbook_audit.column_value(old_row, key) is distinct from trailbook_audit.column_value(new_row, key) end
    order by array_position(array(select jsonb_array_elements_text(policy -> 'columns')), key)
  loop
    rule := policy -> 'rules' -> name;
    is_text := 'text' in (old_row -> '' ->> name, new_row -> '' ->> name);
    if is_text and rule ?| '{keep,bulky}' is not true and trailbook_audit.has_secret_word(concat(old, ' ', new)) then
      rule := '{"secret": true}';
    end if;
    begin
      change := trailbook_audit.diff_column(rule, name, op, old, new);
    exception when data_exception or program_limit_exceeded then
      change := jsonb_build_array(trailbook_audit.make_change(
        trailbook_audit.escape_part(name, '.'),
        case when op <> 'add' then '"[cut: unreadable]"'::jsonb end,
        case when op <> 'remove' then '"[cut: unreadable]"'::jsonb end
      ) || '{"omitted": "cut"}');
    end;
    changes := changes || case when is_text then '{"omitted": "as_text"}' || (change -> 0) else change end;
  end loop;
  return changes;
end $$;
