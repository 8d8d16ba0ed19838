-- Who is writing, and the making of a new entry.

-- Sets the context until the end of the transaction. Its keys are columns of the entries table.
create or replace function trailbook_audit.set_context(context jsonb) returns text
language sql
return set_config('trailbook.context', context::text, true);

-- The context that the writer sent. Null for a write from outside the middleware.
create or replace function trailbook_audit.sent_context() returns jsonb
language plpgsql as $$
declare
  pinned text := current_setting('trailbook.context', true);
  statement text;
  encoded text;
begin
  if pinned <> '' then
    return pinned::jsonb;
  end if;
  -- Only the comment that ends the statement counts: anything earlier may be a user's text.
  statement := current_query();
  if right(statement, 3) = '''*/' then
    encoded := split_part(split_part(split_part(statement, '/*', -1), 'trailbook=''', 2), '''', 1);
    return convert_from(decode(nullif(encoded, ''), 'hex'), 'UTF8')::jsonb;
  end if;
  return null;
end $$;

create or replace function trailbook_audit.refuse_other_organization() returns void
language plpgsql as $$
begin
  raise exception 'This write touches a record outside the actor''s organization.'
    using errcode = 'insufficient_privilege';
end $$;

-- An entry with the actor, request and intent filled in.
create or replace function trailbook_audit.draft_entry(context jsonb) returns trailbook_audit.entries
language plpgsql as $$
declare
  draft trailbook_audit.entries;
begin
  if context is null then
    draft.actor_type := 'database';
    draft.user_name := session_user;
  else
    draft := jsonb_populate_record(draft, context);
    if draft.actor_type is null or draft.actor_type not in ('user', 'api_key', 'system') then
      raise exception 'This write has no actor. Run it inside withActor().'
        using errcode = 'insufficient_privilege';
    end if;
    -- Callers run with the owner's rights, so current_user is the owner.
    if draft.created_at is not null and not pg_has_role(session_user, current_user, 'member') then
      raise exception 'Only the owner role may set the time of an entry.'
        using errcode = 'insufficient_privilege';
    end if;
    draft.occurred_at := null;
    if draft.details is not null then
      draft.details := trailbook_audit.clean_value(draft.details, 0);
    end if;
  end if;
  draft.database_role := session_user;
  return draft;
end $$;

create or replace function trailbook_audit.microseconds(moment timestamptz) returns bigint
language sql stable
return (extract(epoch from moment) * 1000000)::bigint;

-- 48 bits of milliseconds, the version, then the microseconds doubled plus one. The last bit is
-- always set, which leaves room for an id that sorts just before this one.
create or replace function trailbook_audit.new_entry_id(microseconds bigint) returns uuid
language sql
return encode(
  overlay(
    uuid_send(gen_random_uuid())
    placing int8send((microseconds / 1000 << 16) + 28672 + microseconds % 1000 * 2 + 1) from 1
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

create or replace function trailbook_audit.retention_days(organization text, moment timestamptz) returns integer
language plpgsql stable as $$
begin
  return (
    select case when next_from <= moment then next_days else days end
    from trailbook_audit.retention where organization_id = organization
  );
end $$;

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

-- An entry is queued for the sealer in the statement that inserts it.
create or replace function trailbook_audit.append_entry(entry trailbook_audit.entries) returns void
language plpgsql as $$
begin
  with appended as (insert into trailbook_audit.entries select entry.* returning id, organization_id)
  insert into trailbook_audit.unsealed select * from appended;
end $$;
