-- What may be kept of a value. The limits here are listed in docs/capture.md.

-- It runs for every changed column, and a regular expression costs several times as much.
create or replace function trailbook_audit.looks_secret(key text) returns boolean
language sql immutable
return replace(replace(replace(replace(lower(key collate "C"), '_', ''), '-', ''), ' ', ''), 'maxtoken', '') like any ('{
  %password%, %passwd%, %passphrase%, %passcode%, %secret%, %token%, %authori_ation%,
  %credential%, %cookie%, %apikey%, %accesskey%, %privatekey%, %signingkey%, %encryptionkey%
}'::text[]) or lower(key collate "C") like '%pwd%';

-- Headers are often stored as {"name": "Authorization", "value": "…"}.
create or replace function trailbook_audit.is_secret_member(object jsonb, key text) returns boolean
language sql immutable
return trailbook_audit.looks_secret(key) or (
  lower(key) = 'value'
  and trailbook_audit.looks_secret(
    jsonb_path_query_array(object, '$.keyvalue() ? (@.key like_regex "^(name|key)$" flag "i").value')::text
  )
);

-- That a secret is unset is not itself secret.
create or replace function trailbook_audit.redact(value jsonb) returns jsonb
language sql immutable
return case when value <> 'null' then '"[redacted]"'::jsonb else value end;

create or replace function trailbook_audit.describe_size(value jsonb) returns text
language plpgsql immutable as $$
declare
  is_list boolean := jsonb_typeof(value) = 'array';
  size integer := case when is_list then jsonb_array_length(value) else length(value #>> '{}') end;
begin
  return size || case when is_list then ' item' else ' character' end
    || case when size = 1 then '' else 's' end;
end $$;

-- Redacts secret members and turns numbers that JavaScript would round into strings, at any depth.
create or replace function trailbook_audit.clean_value(value jsonb, depth integer) returns jsonb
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
  elsif kind is null or kind not in ('array', 'object') then
    return value;
  elsif depth >= 32 then
    return '"[cut: nested too deeply]"';
  elsif kind = 'array' then
    return (
      select coalesce(jsonb_agg(trailbook_audit.clean_value(item, depth + 1) order by position), '[]')
      from jsonb_array_elements(value) with ordinality items (item, position)
    );
  end if;
  return (
    select coalesce(jsonb_object_agg(key, case
      when trailbook_audit.is_secret_member(value, key) then trailbook_audit.redact(member)
      else trailbook_audit.clean_value(member, depth + 1)
    end), '{}')
    from jsonb_each(value) members (key, member)
  );
end $$;

create or replace function trailbook_audit.is_oversized(value jsonb) returns boolean
language sql immutable
return length(value #>> '{}') > 10000;

create or replace function trailbook_audit.keep_value(value jsonb) returns jsonb
language plpgsql immutable as $$
begin
  if trailbook_audit.is_oversized(value) then
    -- The start of a list or an object could hold a secret, so only text keeps its start.
    return to_jsonb(
      case when jsonb_typeof(value) = 'string' then left(value #>> '{}', 1000) || '… ' else '' end
      || '[cut: ' || trailbook_audit.describe_size(value) || ']'
    );
  end if;
  return trailbook_audit.clean_value(value, 0);
end $$;
