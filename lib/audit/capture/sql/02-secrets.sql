-- Which values are secret. One rule serves columns, JSON keys and events; docs/secrets.md states it.
--
-- PostgreSQL builds a regular expression's automaton anew for each match, at a cost that grows with the
-- pattern. So a cheap test stands before each large one. Every pattern is a constant, as only 32 are cached.

-- The name in lower case, with _ around each word and no digits: "userAPIKey2" is "_user_api_key_".
create or replace function trailbook_audit.words_of(name text) returns text
language sql immutable
return regexp_replace(lower(
  '_' || regexp_replace(name collate "C", '([a-z])(?=[A-Z])|([A-Z])(?=[A-Z][a-z]{2})', '\1\2_', 'g') || '_'
), '[^a-z]+', '_', 'g');

-- What these words make secret: 'digits' for numbers and text, 'text' for text alone, 'long' for text that
-- looks generated, or null for nothing. Words may be run together, as in an unquoted identifier.
create or replace function trailbook_audit.secrecy_of_words(given text) returns text
language plpgsql immutable strict as $$
declare
  words text collate "C" := given;
begin
  if words ~ '^_encrypted(?!_?(at|on|by|by_?id)_$)|(encrypted|_enc|cipher_?text)_$' and words !~ '^_(is|has)_' then
    return 'text';
  elsif words in ('_auth_', '_hash_') then
    return 'long';
  elsif words !~ '(?x)
    # These count wherever they stand, unless they only begin another word.
    pass_?(wor[dt](?!less)|wd|phrase|code) | pwd | jwt | authori[sz]ation | mnemonic
    | (secret|token|credential|cookie)(?!ar|e[ds]?_|ing|i[osvz]|ly|om|or[iy]|less|cutter)
    | (api|access|private|signing|cryption|master|licen[cs]e|recovery|hashed)_?key(?!word|board)
    # These count only at the end, or before a word such as "hash".
    | ( _(user|admin|card|login|security|customer|employee)?(pin|[th]?otp|cv[cv]|salt|pepper|pw|psk|bearer|passkey) | [^a]ssn | [^l]iban
      | (^_|_(db|user|admin|root|smtp|mail|imap|s?ftp|ssh|ldap|proxy|redis|wifi|auth|login|new|old|hashed)_?)pass
      | (_cc|card)_?(number|num|no) | credit_?card | social_?security | bank_?account_?(number|no)
      | (seed|recovery)_?phrase | security_?answer | code_?verifier | session_?state | (basic|http|proxy)_?auth | auth_?header
      | _key_?(hash|digest) | private_?jwk
      | _(priv|auth|app|client|consumer|server|service|service_?role|account|admin|session|(pre)?shared|ssh|ssl|tls|hmac|aes|enc
          |wrapped|stream|deploy|webhook|subscription|stripe|open_?ai|anthropic|send_?grid|mailgun)_?key
      | (access|_o?auth|backup|recovery|verif(y|ication)|reset|security|activation|invit(e|ation)|login|unlock|remember
          |[th]?otp|_m?fa|two_?factor|one_?time)_?(code|key|hash|digest|seed)
      ) s?(_?(hash|hashed|digest|code|number|value|plain|raw|hex|pem|old|new|confirm|confirmation)(e?s)?)*_$'
  then
    return null;
  -- These say something about a secret, and are not the secret.
  elsif words ~ '(?x) ^_(is|has|max|min|num)_ | ^_max_?tokens?_$
    | (_|password|secret|token|credential|cookie|authori[sz]ation|key|jwt)s?
      ( ( id|uuid|name|label|title|description|type|kind|format|version|status|scope|provider|issuer|audience|algorithm|alg
        | method|mode|policy|policies|rule|strength|source|owner|endpoint|domain|path|arn|ref|prefix|last|four|symbol|address
        | count|length|size|limit|usage|used|budget|cost|price|amount|balance|total|remaining|attempt|round|decimal
        | at|on|by|in|date|time|timestamp|ttl|age|day|hour|minute|second|lifetime|duration|timeout|expire|expiry|expiration
        | created|updated|changed|rotated|revoked|sent|enabled|required|accepted|verified|error|reason
        | consent|preference|banner|notice|question|public_?key|publishable_?key
        )s? )+ _$
    | (token|authori[sz]ation|cookie_?policy)_?ur[il]_$'
  then
    return null;
  end if;
  -- Under these a number is a count or a quantity.
  return case when words ~ 'tokens|secrets|cookie|credential|authori|salt|pepper|pass_$|(per|input|output|total|prompt|completion)_?token'
    then 'text' else 'digits' end;
end $$;

-- In a dotted path, what lies under a secret is secret. The words of a name such as api.key also count together.
create or replace function trailbook_audit.secrecy_of(name text) returns text
language plpgsql immutable strict as $$
declare
  ending text collate "C" := right(name, 500);
  parts text[] := string_to_array(ending, '.');
  part text;
  secrecy text;
  is_text boolean := false;
begin
  foreach part in array case when ending ~ '\.[a-z]+$' then ending || parts else parts end loop
    secrecy := case when trailbook_audit.has_secret_piece(part) then trailbook_audit.secrecy_of_words(trailbook_audit.words_of(part)) end;
    if secrecy = 'digits' then
      return secrecy;
    end if;
    is_text := is_text or secrecy = 'text';
  end loop;
  return case when is_text then 'text' else secrecy end;
end $$;

-- Every name that secrecy_of_words knows has one of these pieces, and most other names have none.
create or replace function trailbook_audit.has_secret_piece(name text) returns boolean
language sql immutable
return lower(name collate "C") like any ('{
  %pass%, %token%, %secr%, %secur%, %key%, %auth%, %cred%, %cookie%, %code%, %hash%, %encr%, %enc, %enc.%, %cipher%, %pw%, %jw%,
  %pin%, %otp%, %ssn%, %iban%, %cv%, %salt%, %pepper%, %psk%, %bearer%, %card%, %ccn%, %cc_n%, %phrase%, %seed%, %mnem%, %session%, %bank%,
  %digest%
}'::text[]);

-- Whether the name could make some value secret. If not, is_secret need not be asked.
create or replace function trailbook_audit.has_secret_name(name text) returns boolean
language sql immutable
return trailbook_audit.has_secret_piece(name) and trailbook_audit.secrecy_of(name) is not null;

create or replace function trailbook_audit.fits_secrecy(value jsonb, secrecy text) returns boolean
language plpgsql immutable strict as $$
begin
  case jsonb_typeof(value)
    when 'number' then
      return secrecy = 'digits';
    when 'string' then
      return (value #>> '{}') collate "C" !~ '^\d{4}-\d\d-\d\d[T ]\d\d:\d\d[\d:.Z+-]*$'
        and (secrecy <> 'long' or (value #>> '{}') collate "C" ~ '^\S{16}');
    when 'array', 'object' then
      -- A long list of numbers may be bytes. Nothing below 50 levels is kept in any case.
      return secrecy = 'digits' and value not in ('[]', '{}')
        or secrecy = 'text' and value @? 'strict $.**{0 to 50} ? (@.type() == "string" || @.type() == "array" && @.size() > 7)';
    else
      return false;
  end case;
end $$;

-- Whether the whole of a value is secret, under this name. Booleans, times and counts never are.
create or replace function trailbook_audit.is_secret(name text, value jsonb) returns boolean
language sql immutable
return (trailbook_audit.has_secret_piece(name) and trailbook_audit.fits_secrecy(value, trailbook_audit.secrecy_of(name))) is true;

-- Headers and settings are often stored as {"name": "Authorization", "value": "…"}.
create or replace function trailbook_audit.is_named_secret(object jsonb, value jsonb) returns boolean
language plpgsql immutable as $$
begin
  return value is not null and exists (
    select from jsonb_each(object) members (key, member)
    where lower(key collate "C") in ('name', 'key', 'header', 'field') and jsonb_typeof(member) = 'string'
      and trailbook_audit.is_secret(member #>> '{}', is_named_secret.value)
  );
end $$;

create or replace function trailbook_audit.is_secret_member(object jsonb, key text) returns boolean
language sql immutable
return case when key in ('value', 'Value', 'VALUE') then trailbook_audit.is_named_secret(object, object -> key)
  else trailbook_audit.is_secret(key, object -> key) end;

-- That a secret is unset is not itself secret.
create or replace function trailbook_audit.redact(value jsonb) returns jsonb
language sql immutable
return case when value <> 'null' then '"[redacted]"'::jsonb else value end;
