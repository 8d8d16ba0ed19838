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

-- The part of a long text or list in which it differs from the `other` side of its change.
create or replace function trailbook_audit.cut_value(value jsonb, other jsonb, hides boolean) returns jsonb
language plpgsql immutable as $$
declare
  size text := '[cut: ' || trailbook_audit.describe_size(value) || ']';
  content text := value #>> '{}';
  compared text := coalesce(case when jsonb_typeof(other) = jsonb_typeof(value) then other #>> '{}' end, '');
  skipped integer;
  items jsonb;
begin
  if jsonb_typeof(value) = 'string' then
    -- Before cutting, since half a secret is not recognised.
    if hides then
      content := trailbook_audit.without_secrets(content);
      compared := trailbook_audit.without_secrets(compared);
    end if;
    skipped := trailbook_audit.common_start(content, compared);
    -- A late difference is shown with the 200 characters before it.
    skipped := case when skipped < 800 or content = compared then 0 else skipped - 200 end;
    return to_jsonb(concat(case when skipped > 0 then '… ' end, substr(content, skipped + 1, 1000), '… ', size));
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

-- An index cannot hold a longer key, and the write must not fail for that.
create or replace function trailbook_audit.indexable(key text, most_bytes integer) returns text
language sql immutable
return case when octet_length(key) > most_bytes then left(key, 100) || '…' || md5(key) else key end;
