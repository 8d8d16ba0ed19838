-- Who is writing, and the making of a new entry.

-- Sets the context until the end of the transaction. Its keys are columns of the entries table.
create or replace function trailbook_audit.set_context(context jsonb) returns text
language sql
return set_config('trailbook.context', context::text, true);

-- The context in the comment that ends the statement. Anything earlier may be a user's text.
create or replace function trailbook_audit.comment_context(statement text) returns text
language plpgsql immutable as $$
begin
  return case when statement like '%''*/' then convert_from(
    decode(split_part(split_part(split_part(statement, '/*', -1), 'trailbook=''', 2), '''', 1), 'hex'), 'UTF8'
  ) end;
end $$;

-- The context that the writer sent. Null for a write from outside the middleware.
create or replace function trailbook_audit.sent_context() returns jsonb
language plpgsql as $$
declare
  pinned text := current_setting('trailbook.context', true);
  started text;
  remembered text;
begin
  if pinned <> '' then
    return pinned::jsonb;
  end if;
  -- A statement of many rows is long, so it is read once and not for each row.
  started := encode(timestamptz_send(statement_timestamp()), 'hex');
  remembered := current_setting('trailbook.statement', true);
  if starts_with(remembered, started) is not true then
    remembered := set_config('trailbook.statement', concat(started, trailbook_audit.comment_context(current_query())), true);
  end if;
  return nullif(substr(remembered, 17), '')::jsonb;
end $$;

create or replace function trailbook_audit.refuse_other_organization(target text default null) returns void
language plpgsql as $$
begin
  raise exception 'This write% touches a record outside the actor''s organization.', concat(' to ' || target)
    using errcode = 'insufficient_privilege';
end $$;

-- A context's details, with no secret. This runs for every row, and most are a few harmless texts, such
-- as an API key's name, which can be checked without the query that clean_value needs.
create or replace function trailbook_audit.clean_details(details jsonb) returns jsonb
language plpgsql immutable as $$
declare
  members jsonb := jsonb_path_query_array(details, '$.keyvalue()');
  name text;
begin
  for position in 0 .. jsonb_array_length(members) - 1 loop
    name := members -> position ->> 'key';
    if jsonb_typeof(details -> name) <> 'string' or lower(name) = 'value'
      or trailbook_audit.has_secret_name(name) or trailbook_audit.may_hold_secret(details ->> name)
    then
      return trailbook_audit.clean_value(details, 0);
    end if;
  end loop;
  return details;
end $$;

-- A context as it may be recorded: with an actor, with no secret, and with the role that SET ROLE chose.
create or replace function trailbook_audit.checked_context(context jsonb, target text default null) returns jsonb
language plpgsql as $$
declare
  assumed text := nullif(nullif(current_setting('role'), 'none'), session_user::text);
begin
  if context is null then
    context := jsonb_build_object('actor_type', 'database', 'user_name', session_user, 'user_role', assumed);
  elsif coalesce(context ->> 'actor_type', '') not in ('user', 'api_key', 'system', 'unknown') then
    raise exception 'This write% has no actor. Run it inside withActor().', concat(' to ' || target)
      using errcode = 'insufficient_privilege';
  elsif context ?| '{created_at,details,reason}' then
    -- Callers run with the owner's rights, so current_user is the owner.
    if context ->> 'created_at' is not null and not pg_has_role(session_user, current_user, 'member') then
      raise exception 'Only the owner role may set the time of an entry.' using errcode = 'insufficient_privilege';
    end if;
    context := context || jsonb_build_object(
      'reason', trailbook_audit.without_secrets(context ->> 'reason'),
      'details', case when jsonb_typeof(context -> 'details') = 'object'
        then trailbook_audit.clean_details((context -> 'details') - 'assumed_role') end
    );
  end if;
  if assumed is not null then
    context := jsonb_set(context, '{details}',
      coalesce(nullif(context -> 'details', 'null'), '{}') || jsonb_build_object('assumed_role', assumed));
  end if;
  return context;
end $$;

-- An entry with the actor, request and intent of a checked context filled in.
create or replace function trailbook_audit.draft_entry(context jsonb) returns trailbook_audit.entries
language sql stable
return jsonb_populate_record(
  null::trailbook_audit.entries,
  context - '{occurred_at,operation,parents}'::text[] || jsonb_build_object('database_role', session_user, 'changes', '[]'::jsonb)
);

create or replace function trailbook_audit.writers_entry() returns trailbook_audit.entries
language plpgsql as $$
begin
  return trailbook_audit.draft_entry(trailbook_audit.checked_context(trailbook_audit.sent_context()));
end $$;

create or replace function trailbook_audit.microseconds(moment timestamptz) returns bigint
language sql stable
return (extract(epoch from moment) * 1000000)::bigint;

-- A version 7 UUID. After the version come the microseconds, doubled plus one: the last bit is always
-- set, which leaves room for an id that sorts just before this one.
create or replace function trailbook_audit.new_entry_id(microseconds bigint) returns uuid
language sql
return encode(
  overlay(
    uuid_send(gen_random_uuid())
    placing int8send(
      (microseconds / 1000 << 16) -- the milliseconds
      + (7 << 12) -- the version
      + microseconds % 1000 * 2 + 1
    ) from 1
  ),
  'hex'
)::uuid;

-- The clock fills most of the random half, so that the ids before one entry keep their own order.
create or replace function trailbook_audit.entry_id_before(later uuid) returns uuid
language sql
return encode(
  overlay(
    uuid_send(gen_random_uuid())
    placing set_bit(substr(uuid_send(later), 1, 8), 56, 0)
      || set_bit(substr(int8send(trailbook_audit.microseconds(clock_timestamp())), 2), 7, 1)
    from 1
  ),
  'hex'
)::uuid;

-- Gives an entry its organization, id and time. The time is the clock's and not the transaction's:
-- the row is locked by now, so a record's entries are stamped in the order its changes took effect.
create or replace function trailbook_audit.stamp_entry(entry trailbook_audit.entries, organization text)
returns trailbook_audit.entries
language plpgsql as $$
declare
  moment timestamptz := clock_timestamp();
begin
  if entry.organization_id <> organization then
    perform trailbook_audit.refuse_other_organization();
  end if;
  entry.organization_id := organization;
  entry.id := trailbook_audit.new_entry_id(trailbook_audit.microseconds(moment));
  entry.created_at := coalesce(entry.created_at, date_trunc('milliseconds', moment));
  entry.retention_days := trailbook_audit.retention_days(organization, entry.created_at);
  return entry;
end $$;

-- Every entry is queued for the sealer.
create or replace function trailbook_audit.append_entry(entry trailbook_audit.entries) returns void
language plpgsql as $$
begin
  insert into trailbook_audit.entries values (entry.*);
  insert into trailbook_audit.unsealed values (entry.id, entry.organization_id);
end $$;
