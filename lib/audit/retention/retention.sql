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

-- Earlier versions of the two tests below took a whole entry.
drop function if exists trailbook_audit.is_held(trailbook_audit.entries), trailbook_audit.is_receipt(trailbook_audit.entries);

-- The holds that cover an organization. They are read apart, as a Citus worker has entries but no holds.
create or replace function trailbook_audit.holds_of(organization text) returns jsonb
language plpgsql stable as $$
begin
  return (
    select coalesce(jsonb_agg(jsonb_build_object('id', id, 'kind', kind, 'subject_id', subject_id)), '[]')
    from trailbook_audit.holds where organization_id in (organization, '')
  );
end $$;

-- A hold also keeps the entry that placed it.
create or replace function trailbook_audit.is_held(holds jsonb, resource_id text, parents jsonb, user_id text, impersonator_id text)
returns boolean
language sql immutable as $$
  select exists (
    select from jsonb_to_recordset(holds) hold (id text, kind text, subject_id text)
    where hold.id = resource_id or case hold.kind
      when 'actor' then hold.subject_id in (user_id, impersonator_id)
      when 'record' then hold.subject_id = resource_id
        or parents @> jsonb_build_array(jsonb_build_object('resource_id', hold.subject_id))
      else true
    end
  )
$$;

-- The entries that account for purges and erasures must stay for as long as the log is to verify.
create or replace function trailbook_audit.is_receipt(resource_type text, action text, operation text, actor_type text)
returns boolean
language sql immutable as $$
  select resource_type = 'audit_log' and operation is null and action in ('purged', 'erased') and actor_type <> 'external'
$$;

-- Deletes sealed entries that the policy no longer keeps, all or none, and records the receipt.
create or replace function trailbook_audit.purge_entries(ids uuid[], receipt jsonb) returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_custom_plan as $$
declare
  entry trailbook_audit.entries := trailbook_audit.trail_entry('audit_log', 'purged');
  organization text := entry.organization_id;
  receipt_id uuid := entry.id;
  cutoff timestamptz := trailbook_audit.retained_from(organization);
  holds jsonb := trailbook_audit.holds_of(organization);
  moments timestamptz[];
  purged integer;
begin
  perform trailbook_audit.set_local('trailbook.amending', 'on');
  -- Only the ids are given in a form that an index can use, or the planner might walk the organization's rows.
  with deleted as (
    delete from trailbook_audit.entries
    where organization_id = organization collate "POSIX" and id = any (ids) and (created_at < cutoff) is true
      and not trailbook_audit.is_held(holds, resource_id, parents, user_id, impersonator_id)
      and not trailbook_audit.is_receipt(resource_type, action, operation, actor_type)
    returning created_at
  )
  select array_agg(created_at) into moments from deleted;
  perform trailbook_audit.set_local('trailbook.amending', 'off');
  update trailbook_audit.leaves set purged_by = receipt_id, seed = null, salts = null
  where organization_id = organization collate "POSIX" and entry_id = any (ids);
  get diagnostics purged = row_count;
  if moments is null or cardinality(moments) <> cardinality(ids) or purged <> cardinality(ids) then
    raise exception 'The retention period or a legal hold keeps some of these entries, or they are not sealed.'
      using errcode = 'insufficient_privilege';
  end if;
  if not trailbook_audit.amends_index() then
    perform trailbook_audit.drop_segments(organization, moments);
  end if;
  entry.resource_name := 'Audit log';
  entry.details := coalesce(entry.details, '{}') || receipt;
  perform trailbook_audit.append_entry(entry);
end $$;

create or replace function trailbook_audit.note_check(organization text, result jsonb) returns void
language sql security definer set search_path = pg_catalog, pg_temp as $$
  update trailbook_audit.logs set last_check = result where organization_id = organization
$$;
