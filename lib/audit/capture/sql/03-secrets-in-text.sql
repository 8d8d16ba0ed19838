-- Secrets inside a text, known by their shape or by the name before them. What is around them stays.
--
-- No text may make these slow. So no pattern lets a match begin again inside a long stretch that it has
-- already passed over, and only the first 30,000 characters of a text are examined.

-- The name with which a text such as `?user[password]=`, `"password":` or `Password =` ends.
create or replace function trailbook_audit.name_before(piece text) returns text
language sql immutable
return substring(rtrim(replace(replace(right(piece, 70), '%5B', '['), '%5D', ']'), E'=:"'' ]\\') collate "C" from '[\w.-]+$');

-- Whether the text has the fixed part of one of hide_shapes' patterns.
create or replace function trailbook_audit.has_secret_shape(content text) returns boolean
language plpgsql immutable strict as $$
declare
  given text collate "C" := content;
begin
  return given ~ 'E KEY|earer |Basic |eyJ|kdf2|sk-|pat-|xox|AIza|A[KS]IA|SG\.'
    or strpos(given, '/') > 0 and given ~ '://[^ /]*[:@]|ces/T|oks/[0-9]'
    or strpos(given, '_') > 0 and given ~ '([sr]k|whsec|gh[pousr]|pat|npm|hf|shp..|tb)_'
    or strpos(given, '$') > 0 and given ~ '\$[0-9a-z]+[$-]';
end $$;

create or replace function trailbook_audit.hide_shapes(content text) returns text
language plpgsql immutable strict as $$
declare
  hidden text collate "C" := content;
begin
  hidden := regexp_replace(hidden, '-----BEGIN [A-Z0-9 ]*PRIVATE KEY[A-Z ]*-----([^-]|-[^-])*(-----END [A-Z0-9 ]*-----)?', '[redacted]', 'g');
  -- A URL's password, which may hold an @ or a / that nobody escaped. Digits before a / are a port.
  hidden := regexp_replace(hidden, '(://[^\s/:?#"[]*:)(?:[^\s/?#"]+|[^\s\d/:"][^\s:@"]*)@', '\1[redacted]@', 'g');
  hidden := regexp_replace(hidden, '://[0-9a-f]{32}[0-9a-f]*@', '://[redacted]@', 'g');
  hidden := regexp_replace(hidden, '(slack\.com/services/T\w+/\w+/|discord(?:app)?\.com/api/webhooks/\d+/)[\w-]+', '\1[redacted]', 'g');
  -- A token is no ordinary word, as in "Bearer bonds".
  hidden := regexp_replace(hidden, '(\m[Bb]earer )(?=[A-Za-z]?[a-z]*(?:[A-Z\d_]|[.~+/-]\w)|[a-z]{16})[\w.~+/-]{6}[\w.~+/-]*=*', '\1[redacted]', 'g');
  -- Base64 that begins with six printable characters.
  hidden := regexp_replace(hidden,
    '\mBasic (?:[I-Za-f][C-HS-Xi-nyz0-3][ABEFIJMNQRUVYZcdghklopstwx014589][A-Za-z\d+/]){2}[A-Za-z\d+/]*=*', 'Basic [redacted]', 'g');
  return regexp_replace(hidden, '(?x) (?<![\w-]) (?:
      eyJ[\w-]+ \.[\w-]* \.[\w.-]*
    | (?:[sr]k_(?:live|test)_ | whsec_ | gh[pousr]_ | github_pat_ | glpat- | shp(?:at|ss|ca)_ | xox[a-z]-) [\w+/-]{8} [\w+/-]* =*
    | (?:sk- | tb_ | AIza | SG\.) (?=[a-z_-]*[A-Z\d]) [\w-]{20} (?:[\w-]|\.\w)*
    | (?:npm_ | hf_) [A-Za-z\d]{30} \w*
    | A[KS]IA[A-Z\d]{16}\M
    ) | (?:\$(?:2[abxy]?\$\d\d | argon2[a-z]* | scrypt | pbkdf2[\w-]* | [156y] | apr1) | pbkdf2[:_]sha\d+(?::\d+)?) \$ [\w./+=,$-]{20} [\w./+=,$-]*',
    '[redacted]', 'g');
end $$;

-- Whether what `following` begins with is a secret, given the text up to the = or : before it.
create or replace function trailbook_audit.names_secret(piece text, following text) returns boolean
language plpgsql immutable strict as $$
declare
  ending text collate "C" := right(piece, 70);
  start text collate "C" := left(following, 70);
  name text := trailbook_audit.name_before(piece);
  word text collate "C";
begin
  if ending ~* '[?&](key|sig|(x-\w+-)?signature)=$' then
    return true;
  elsif ending ~* '[?&](code|auth|sid|session)=$' then
    return start ~ '^[^\s&#]{12}';
  elsif trailbook_audit.has_secret_name(name) is not true or ending || left(start, 1) like '%:/' then
    return false;
  elsif ending ~* 'password:$' and start ~ '^[A-Za-z]*[0-9]' then
    return true;
  -- A colon also joins a scope such as tokens:read, and stands in sentences such as "Forgot password: she is locked out".
  elsif ending ~ '[^"'']:$' and (start !~ '^ ' or start ~ '^ +[A-Za-z][a-z]*,? +[A-Za-z]' and name !~* 'authori[sz]ation$') then
    return false;
  end if;
  word := substring(start from '^[ \\"'']*([^\s\\"''&;,}]*)');
  return word !~ '^(true|false|null|\[redacted].*)$'
    and trailbook_audit.is_secret(name, case when word ~ '^\d+$' then to_jsonb(word::numeric) else to_jsonb(word) end);
end $$;

-- The text, cut after each = and :.
create or replace function trailbook_audit.pieces_of(content text) returns text[]
language sql immutable
return array(select piece[1] from regexp_matches(content collate "C", '[^=:]+[=:]?|[=:]', 'g') piece);

-- The values of secret names in query strings, connection strings, headers, and JSON that is held as text.
create or replace function trailbook_audit.hide_named_values(content text) returns text
language plpgsql immutable strict as $$
declare
  pieces text[] := trailbook_audit.pieces_of(content);
  is_marked boolean := false;
  hidden text collate "C";
begin
  -- A value can hold = and : itself. So this only marks where each begins, with the character U+0001.
  for position in 1 .. cardinality(pieces) - 1 loop
    if trailbook_audit.names_secret(pieces[position], pieces[position + 1]) then
      pieces[position] := pieces[position] || chr(1);
      is_marked := true;
    end if;
  end loop;
  if not is_marked then
    return content;
  end if;
  hidden := array_to_string(pieces, '');
  hidden := regexp_replace(hidden, '([Cc]ookie:)\u0001 [^\r\n"'']+', '\1 [redacted]', 'g');
  hidden := regexp_replace(hidden, '\u0001( *")(?:[^"\\]|\\.)+', '\1[redacted]', 'g');
  hidden := regexp_replace(hidden, '\u0001( *(?:''|\\"))[^''"\\]+', '\1[redacted]', 'g');
  hidden := regexp_replace(hidden, '\u0001( *)(?:\[[^]]*]?|\{[^}]*}?)', '\1[redacted]', 'g');
  hidden := regexp_replace(hidden, '(["''] *:)\u0001( *)\d+', '\1\2[redacted]', 'g');
  hidden := regexp_replace(hidden, '(:)\u0001( +(?:Bearer|Basic|Token|Bot|Digest) )[^\s"'']+', '\1\2[redacted]', 'g');
  hidden := regexp_replace(hidden, '([?&][\w.%-]+=)\u0001[^\s&#"''<>]+', '\1[redacted]', 'g');
  hidden := regexp_replace(hidden, '\u0001( *)[^\s&;"''<>]+', '\1[redacted]', 'g');
  return replace(hidden, chr(1), '');
end $$;

-- The text, with each secret in it replaced by [redacted].
create or replace function trailbook_audit.hide_secrets(content text) returns text
language plpgsql immutable strict as $$
declare
  hidden text := content;
begin
  if trailbook_audit.has_secret_shape(hidden) then
    hidden := trailbook_audit.hide_shapes(hidden);
  end if;
  return trailbook_audit.hide_named_values(hidden);
end $$;

create or replace function trailbook_audit.has_secret_sign(content text) returns boolean
language plpgsql immutable strict as $$
declare
  piece text;
begin
  if length(content) > 30000 or trailbook_audit.has_secret_shape(content) then
    return true;
  elsif strpos(content, '=') + strpos(content, ':') = 0 then
    return false;
  -- In a list's JSON, an escape such as \n runs into the name after it.
  elsif strpos(content, chr(92)) > 0 or strpos(content, '=') > 0 and content collate "C" ~* '[?&](key|sig|x-|code|auth|sid|session)' then
    return true;
  end if;
  foreach piece in array trim_array(string_to_array(replace(content, ':', '='), '='), 1) loop
    if trailbook_audit.has_secret_name(trailbook_audit.name_before(piece)) then
      return true;
    end if;
  end loop;
  return false;
end $$;

-- A quick test that every written text goes through. It is true for all that hide_secrets would change,
-- also when several texts are joined by spaces, or are in a JSON list. Most texts get no further than the
-- pattern, which is kept small: it has a character or two of each thing that has_secret_sign looks for.
create or replace function trailbook_audit.may_hold_secret(content text) returns boolean
language sql immutable
return content collate "C" ~ '[=$_]|:[^/]|//[^ /]*[:@]|/[T0-9]|[kt]-|[yIGK][JzI.E]|SI|xox|rer |sic ' and trailbook_audit.has_secret_sign(content);

-- Its callers keep less than 30,000 characters.
create or replace function trailbook_audit.without_secrets(content text) returns text
language sql immutable
return case when trailbook_audit.may_hold_secret(content) then trailbook_audit.hide_secrets(left(content, 30000)) else content end;
