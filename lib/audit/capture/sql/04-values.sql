-- What may be kept of a value. The limits here are listed in docs/capture.md.

create or replace function trailbook_audit.describe_size(value jsonb) returns text
language plpgsql immutable as $$
declare
  is_list boolean := jsonb_typeof(value) = 'array';
  size integer := case when is_list then jsonb_array_length(value) else length(value #>> '{}') end;
begin
  return size || case when is_list then ' item' else ' character' end
    || case when size = 1 then '' else 's' end;
end $$;

-- Hides secrets, unless a policy keeps them, and turns numbers that JavaScript would round into strings.
create or replace function trailbook_audit.clean_value(value jsonb, depth integer, hides boolean default true) returns jsonb
language plpgsql immutable as $$
declare
  kind text := jsonb_typeof(value);
  number numeric;
begin
  if kind = 'number' then
    number := trim_scale(value::numeric);
    -- Checked first, because the cast raises an error outside the range of a double.
    if abs(number) <= 9007199254740991 and scale(number) <= 300 then
      if number::float8::text::numeric = number then
        return to_jsonb(number);
      end if;
    end if;
    return to_jsonb(number::text);
  elsif kind = 'string' and hides then
    return to_jsonb(trailbook_audit.without_secrets(value #>> '{}'));
  elsif kind is null or kind not in ('array', 'object') then
    return value;
  elsif depth >= 32 then
    return '"[cut: nested too deeply]"';
  elsif kind = 'array' then
    return (
      select coalesce(jsonb_agg(trailbook_audit.clean_value(item, depth + 1, hides) order by position), '[]')
      from jsonb_array_elements(value) with ordinality items (item, position)
    );
  end if;
  return (
    select coalesce(jsonb_object_agg(key, case
      when hides and trailbook_audit.is_secret_member(value, key) then trailbook_audit.redact(member)
      else trailbook_audit.clean_value(member, depth + 1, hides)
    end), '{}')
    from jsonb_each(value) members (key, member)
  );
end $$;

create or replace function trailbook_audit.is_oversized(value jsonb) returns boolean
language sql immutable
return length(value #>> '{}') > 10000;

-- How many characters two texts have in common at their start, found by halving.
create or replace function trailbook_audit.common_start(one text, other text) returns integer
language plpgsql immutable as $$
declare
  low integer := 0;
  high integer := least(length(one), length(other));
  middle integer;
begin
  while low < high loop
    middle := (low + high + 1) / 2;
    if left(one, middle) = left(other, middle) then
      low := middle;
    else
      high := middle - 1;
    end if;
  end loop;
  return low;
end $$;

-- 1,000 characters of a long text: its start, or a late difference from `compared` with the 200 before it.
create or replace function trailbook_audit.excerpt(content text, compared text, hides boolean) returns text
language plpgsql immutable as $$
declare
  passed integer := 0;
  shown text := content;
  other text := compared;
  skipped integer;
begin
  -- Half a secret is not recognised, so secrets are hidden first, from well before the difference to well after.
  if hides then
    passed := greatest(trailbook_audit.common_start(content, compared) - 15000, 0);
    shown := trailbook_audit.without_secrets(substr(content, passed + 1, 25000));
    other := trailbook_audit.without_secrets(substr(compared, passed + 1, 25000));
  end if;
  skipped := trailbook_audit.common_start(shown, other);
  if skipped >= 800 and shown <> other then
    return '… ' || substr(shown, skipped - 199, 1000);
  end if;
  return left(case when passed = 0 then shown else trailbook_audit.without_secrets(left(content, 25000)) end, 1000);
end $$;

-- The part of a long text or list in which it differs from the `other` side of its change.
create or replace function trailbook_audit.cut_value(value jsonb, other jsonb, hides boolean) returns jsonb
language plpgsql immutable as $$
declare
  size text := '[cut: ' || trailbook_audit.describe_size(value) || ']';
  compared text := coalesce(case when jsonb_typeof(other) = jsonb_typeof(value) then other #>> '{}' end, '');
  items jsonb;
begin
  if jsonb_typeof(value) = 'string' then
    return to_jsonb(trailbook_audit.excerpt(value #>> '{}', compared, hides) || '… ' || size);
  elsif jsonb_typeof(value) = 'array' and compared <> '' then
    select jsonb_agg(item) into items from (
      select jsonb_array_elements(value) except all select jsonb_array_elements(other)
    ) only_here (item);
    if not trailbook_audit.is_oversized(items) then
      return trailbook_audit.clean_value(items, 0, hides) || to_jsonb(size);
    end if;
  end if;
  return to_jsonb(size);
end $$;

create or replace function trailbook_audit.keep_value(value jsonb, other jsonb, hides boolean) returns jsonb
language sql immutable
return case when trailbook_audit.is_oversized(value) then trailbook_audit.cut_value(value, other, hides)
  else trailbook_audit.clean_value(value, 0, hides) end;

-- `hidden` is `value` without its secrets. This puts back what lies at the paths that a policy keeps.
create or replace function trailbook_audit.restore_kept(hidden jsonb, value jsonb, path text, kept jsonb) returns jsonb
language plpgsql immutable as $$
begin
  if kept ? path then
    return trailbook_audit.clean_value(value, 0, false);
  elsif jsonb_typeof(value) is distinct from 'object' or value = '{}' or trailbook_audit.is_oversized(value)
    or not exists (select from jsonb_array_elements_text(kept) below where starts_with(below, path || '.'))
  then
    return hidden;
  end if;
  return (
    select jsonb_object_agg(key, trailbook_audit.restore_kept(
      coalesce(hidden -> key, trailbook_audit.redact(member)), member, path || '.' || trailbook_audit.escape_part(key, '.'), kept
    ))
    from jsonb_each(value) members (key, member)
  );
end $$;

-- For a change that holds an object whole, or hides it whole, though a path inside it is kept.
create or replace function trailbook_audit.with_kept(change jsonb, old jsonb, new jsonb, kept jsonb) returns jsonb
language plpgsql immutable as $$
begin
  return case when kept is null then change else change || jsonb_build_object(
    'old_value', trailbook_audit.restore_kept(change -> 'old_value', old, change ->> 'field', kept),
    'new_value', trailbook_audit.restore_kept(change -> 'new_value', new, change ->> 'field', kept)
  ) end;
end $$;

-- An index cannot hold a longer key, and the write must not fail for that.
create or replace function trailbook_audit.indexable(key text, most_bytes integer) returns text
language sql immutable
return case when octet_length(key) > most_bytes then left(key, 100) || '…' || md5(key) else key end;
