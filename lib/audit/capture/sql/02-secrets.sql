-- Which values are secret. One rule serves columns, JSON keys and events.

-- Whether the name could make some value secret. If not, is_secret need not be asked.
create or replace function trailbook_audit.has_secret_name(name text) returns boolean
language sql immutable
return replace(replace(replace(replace(lower(name collate "C"), '_', ''), '-', ''), ' ', ''), 'maxtoken', '') like any ('{
  %password%, %passwd%, %passphrase%, %passcode%, %secret%, %token%, %authori_ation%, %pwd%, ssn, iban,
  %credential%, %cookie%, %apikey%, %accesskey%, %privatekey%, %signingkey%, %encryptionkey%
}'::text[]);

-- Whether the whole of a value is secret, under this name.
create or replace function trailbook_audit.is_secret(name text, value jsonb) returns boolean
language sql immutable
return coalesce(value <> 'null', false) and trailbook_audit.has_secret_name(name);

-- Headers are often stored as {"name": "Authorization", "value": "…"}.
create or replace function trailbook_audit.is_secret_member(object jsonb, key text) returns boolean
language sql immutable
return trailbook_audit.is_secret(key, object -> key) or (
  lower(key) = 'value'
  and trailbook_audit.has_secret_name(
    jsonb_path_query_array(object, '$.keyvalue() ? (@.key like_regex "^(name|key)$" flag "i").value')::text
  )
);

-- A quick test that every written text goes through. It is true for all that hide_secrets would change,
-- also when several texts are joined by spaces.
create or replace function trailbook_audit.may_hold_secret(content text) returns boolean
language sql immutable
return content collate "C" ~ '://[^ /]*:[^ /]*@|[?&]token=';

-- The text, with each secret in it replaced by [redacted].
create or replace function trailbook_audit.hide_secrets(content text) returns text
language sql immutable
return regexp_replace(content collate "C", '(://[^ /:]*:)[^ /]*(?=@)|([?&]token=)[^& ]+', '\1\2[redacted]', 'g');

create or replace function trailbook_audit.without_secrets(content text) returns text
language sql immutable
return case when trailbook_audit.may_hold_secret(content) then trailbook_audit.hide_secrets(content) else content end;

-- That a secret is unset is not itself secret.
create or replace function trailbook_audit.redact(value jsonb) returns jsonb
language sql immutable
return case when value <> 'null' then '"[redacted]"'::jsonb else value end;
