-- How long entries are kept. The row of the organization '' is the default, which a tenant's own overrides.

create or replace function trailbook_audit.retention_days(organization text, moment timestamptz) returns integer
language plpgsql stable as $$
begin
  return (
    select case when next_from <= moment then next_days else days end
    from trailbook_audit.retention where organization_id in (organization, '')
    order by organization_id desc limit 1
  );
end $$;

-- The period that applies once any wait is over.
create or replace function trailbook_audit.intended_days(organization text) returns integer
language sql stable
return trailbook_audit.retention_days(organization, 'infinity');

create or replace function trailbook_audit.retained_from(organization text) returns timestamptz
language sql stable
return date_trunc('milliseconds', now()) - trailbook_audit.retention_days(organization, now()) * interval '24 hours';

-- A longer period applies at once. A shorter one waits a week, so that whoever steals an admin's
-- account cannot wipe the past before anyone notices. Returns when the wait ends, if there is one.
create or replace function trailbook_audit.store_period(organization text, wanted integer, moment timestamptz, follows boolean)
returns timestamptz
language plpgsql as $$
declare
  in_force integer := trailbook_audit.retention_days(organization, moment);
  takes_effect timestamptz;
begin
  if wanted < coalesce(in_force, wanted + 1) then
    -- The very period that was announced for this organization goes on with its wait.
    select next_from into takes_effect from trailbook_audit.retention
    where organization_id = organization and next_days = wanted;
    takes_effect := coalesce(takes_effect, moment + interval '168 hours');
  end if;
  delete from trailbook_audit.retention where organization_id = organization;
  if takes_effect is not null then
    insert into trailbook_audit.retention values (organization, in_force, wanted, takes_effect, follows);
  elsif not follows then
    insert into trailbook_audit.retention values (organization, wanted);
  end if;
  return takes_effect;
end $$;

-- Stores a period, and completes and appends the entry that says so.
create or replace function trailbook_audit.change_period(entry trailbook_audit.entries, organization text, wanted integer, follows boolean)
returns void
language plpgsql set timezone = 'UTC' as $$
declare
  earlier integer := trailbook_audit.intended_days(organization);
  takes_effect timestamptz := trailbook_audit.store_period(organization, wanted, entry.created_at, follows);
begin
  if takes_effect is not null then
    entry.details := coalesce(entry.details, '{}') || jsonb_build_object('takes_effect', takes_effect);
  end if;
  if follows then
    entry.details := coalesce(entry.details, '{}') || '{"follows_default": true}';
  end if;
  entry.changes := entry.changes || trailbook_audit.make_change(
    'days', coalesce(to_jsonb(earlier), '"forever"'), coalesce(to_jsonb(wanted), '"forever"')
  );
  perform trailbook_audit.append_entry(entry);
end $$;

create or replace function trailbook_audit.has_own_period(organization text) returns boolean
language sql stable
return exists (select from trailbook_audit.retention where organization_id = organization and not follows_default);

create or replace function trailbook_audit.set_retention(wanted integer) returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  entry trailbook_audit.entries := trailbook_audit.trail_entry('retention', 'updated');
begin
  -- Choosing the period that the default has is a change too, as it stays when an operator changes that.
  if wanted is distinct from trailbook_audit.intended_days(entry.organization_id)
    or (trailbook_audit.operator_organization() is not null and not trailbook_audit.has_own_period(entry.organization_id))
  then
    perform trailbook_audit.change_period(entry, entry.organization_id, wanted, false);
  end if;
end $$;

create or replace function trailbook_audit.follow_default_retention() returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  entry trailbook_audit.entries := trailbook_audit.trail_entry('retention', 'updated');
begin
  if trailbook_audit.has_own_period(entry.organization_id) then
    perform trailbook_audit.change_period(entry, entry.organization_id, trailbook_audit.intended_days(''), true);
  end if;
end $$;

create or replace function trailbook_audit.set_default_retention(wanted integer) returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  entry trailbook_audit.entries := trailbook_audit.trail_entry_for_all('retention', 'updated');
begin
  if wanted is distinct from trailbook_audit.intended_days('') then
    perform trailbook_audit.change_period(entry, '', wanted, false);
    perform trailbook_audit.store_period(organization_id, wanted, entry.created_at, true)
    from trailbook_audit.retention where follows_default;
  end if;
end $$;
