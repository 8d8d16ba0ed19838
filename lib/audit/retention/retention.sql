-- Legal holds and purging. The application can only ask; the rules are held here and in periods.sql.

-- A purge that is under way takes turns with a change of the period or the holds, its own or those for all.
create or replace function trailbook_audit.lock_retention(organization text) returns void
language plpgsql as $$
begin
  perform pg_advisory_xact_lock_shared(hashtext('trailbook.retention of all'), 0);
  perform pg_advisory_xact_lock(hashtext('trailbook.retention'), hashtext(organization));
end $$;

-- An entry about the trail itself, in the caller's name and organization.
create or replace function trailbook_audit.trail_entry(type text, action text) returns trailbook_audit.entries
language plpgsql as $$
declare
  entry trailbook_audit.entries := trailbook_audit.writers_entry();
begin
  if entry.organization_id is null then
    raise exception 'This needs an actor. Run it inside withActor().' using errcode = 'insufficient_privilege';
  end if;
  perform trailbook_audit.lock_retention(entry.organization_id);
  entry := trailbook_audit.stamp_entry(entry, entry.organization_id);
  entry.module := 'security.trail';
  entry.resource_type := type;
  entry.resource_id := entry.organization_id;
  entry.action := action;
  return entry;
end $$;

-- The same for a setting that covers every tenant. Its entry is in the operators' own log.
create or replace function trailbook_audit.trail_entry_for_all(type text, action text) returns trailbook_audit.entries
language plpgsql as $$
declare
  entry trailbook_audit.entries;
begin
  perform pg_advisory_xact_lock(hashtext('trailbook.retention of all'), 0);
  entry := trailbook_audit.trail_entry(type, action);
  if entry.organization_id is distinct from trailbook_audit.operator_organization() then
    raise exception 'Only an operator may do this for all tenants.' using errcode = 'insufficient_privilege';
  end if;
  entry.details := coalesce(entry.details, '{}') || '{"applies_to": "all tenants"}';
  return entry;
end $$;

create or replace function trailbook_audit.append_hold_entry(entry trailbook_audit.entries, hold trailbook_audit.holds)
returns void
language plpgsql as $$
begin
  entry.resource_id := hold.id;
  entry.resource_name := hold.name;
  entry.details := coalesce(entry.details, '{}')
    || jsonb_strip_nulls(jsonb_build_object('covers', hold.kind, 'subject_id', hold.subject_id));
  perform trailbook_audit.append_entry(entry);
end $$;

create or replace function trailbook_audit.add_hold(
  entry trailbook_audit.entries, organization text, name text, reason text, kind text, subject_id text
) returns uuid
language plpgsql as $$
declare
  hold trailbook_audit.holds;
begin
  insert into trailbook_audit.holds
  values (default, organization, name, reason, kind, subject_id, entry.created_at)
  returning * into hold;
  entry.reason := reason;
  perform trailbook_audit.append_hold_entry(entry, hold);
  return hold.id;
end $$;

-- Says whether there was such a hold.
create or replace function trailbook_audit.remove_hold(entry trailbook_audit.entries, organization text, hold_id uuid, reason text)
returns boolean
language plpgsql as $$
declare
  hold trailbook_audit.holds;
begin
  delete from trailbook_audit.holds where organization_id = organization and id = hold_id
  returning * into hold;
  if not found then
    return false;
  end if;
  entry.reason := reason;
  perform trailbook_audit.append_hold_entry(entry, hold);
  return true;
end $$;

create or replace function trailbook_audit.place_hold(name text, reason text, kind text, subject_id text) returns uuid
language sql security definer set search_path = pg_catalog, pg_temp as $$
  select trailbook_audit.add_hold(entry.*, entry.organization_id, $1, $2, $3, $4)
  from trailbook_audit.trail_entry('legal_hold', 'placed') entry
$$;

create or replace function trailbook_audit.lift_hold(hold_id uuid, reason text) returns boolean
language sql security definer set search_path = pg_catalog, pg_temp as $$
  select trailbook_audit.remove_hold(entry.*, entry.organization_id, $1, $2)
  from trailbook_audit.trail_entry('legal_hold', 'lifted') entry
$$;

-- A hold of the organization '' covers every tenant.
create or replace function trailbook_audit.place_hold_on_all(name text, reason text, kind text, subject_id text) returns uuid
language sql security definer set search_path = pg_catalog, pg_temp as $$
  select trailbook_audit.add_hold(trailbook_audit.trail_entry_for_all('legal_hold', 'placed'), '', $1, $2, $3, $4)
$$;

create or replace function trailbook_audit.lift_hold_on_all(hold_id uuid, reason text) returns boolean
language sql security definer set search_path = pg_catalog, pg_temp as $$
  select trailbook_audit.remove_hold(trailbook_audit.trail_entry_for_all('legal_hold', 'lifted'), '', $1, $2)
$$;

-- A hold also keeps the entry that placed it.
create or replace function trailbook_audit.is_held(entry trailbook_audit.entries) returns boolean
language sql stable
return exists (
  select from trailbook_audit.holds hold
  where hold.organization_id in ((entry).organization_id, '') and (hold.id::text = (entry).resource_id or case hold.kind
    when 'actor' then hold.subject_id in ((entry).user_id, (entry).impersonator_id)
    when 'record' then hold.subject_id = (entry).resource_id
      or (entry).parents @> jsonb_build_array(jsonb_build_object('resource_id', hold.subject_id))
    else true
  end)
);

-- The entries that account for purges and erasures must stay for as long as the log is to verify.
create or replace function trailbook_audit.is_receipt(entry trailbook_audit.entries) returns boolean
language sql immutable
return (entry).resource_type = 'audit_log' and (entry).operation is null
  and (entry).action in ('purged', 'erased') and (entry).actor_type <> 'external';

-- Deletes sealed entries that the policy no longer keeps, all or none, and records the receipt.
create or replace function trailbook_audit.purge_entries(ids uuid[], receipt jsonb) returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  entry trailbook_audit.entries := trailbook_audit.trail_entry('audit_log', 'purged');
  purged integer;
begin
  perform set_config('trailbook.amending', 'on', true);
  with deleted as (
    delete from trailbook_audit.entries old
    where organization_id = entry.organization_id and id = any (ids)
      and created_at < (select trailbook_audit.retained_from(entry.organization_id))
      and not trailbook_audit.is_held(old.*) and not trailbook_audit.is_receipt(old.*)
    returning id
  )
  update trailbook_audit.leaves set purged_by = entry.id, seed = null, salts = null
  where organization_id = entry.organization_id and entry_id in (select id from deleted);
  get diagnostics purged = row_count;
  perform set_config('trailbook.amending', 'off', true);
  if purged = 0 or purged <> cardinality(ids) then
    raise exception 'The retention period or a legal hold keeps some of these entries, or they are not sealed.'
      using errcode = 'insufficient_privilege';
  end if;
  entry.resource_name := 'Audit log';
  entry.details := coalesce(entry.details, '{}') || receipt;
  perform trailbook_audit.append_entry(entry);
end $$;

create or replace function trailbook_audit.note_check(organization text, result jsonb) returns void
language sql security definer set search_path = pg_catalog, pg_temp as $$
  update trailbook_audit.logs set last_check = result where organization_id = organization
$$;
