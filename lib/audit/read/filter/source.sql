-- An application's table may have the name of one of Trailbook's own types, such as User. A record's
-- source, 'application' or 'trailbook', tells the two apart. An entry's source shows in its module.

create or replace function trailbook_audit.is_shared_type(wanted text) returns boolean
language sql stable security definer set search_path = pg_catalog, pg_temp as $$
  select exists (select from trailbook_audit.attached_types where lower(type) = lower(wanted collate "C"))
    and lower(wanted collate "C") in (
      select policy ->> 'type' from trailbook_audit.audited_tables where policy ? 'type' and not policy ? 'attached'
      union all values ('audit_log'), ('capture'), ('legal_hold'), ('retention'), ('table')
    )
$$;

-- Which source a type means when nobody says. Null if it is not shared, or means both.
-- Null organizations mean every one.
create or replace function trailbook_audit.implied_source(organizations text[], wanted text, ids text[]) returns text
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $$
declare
  prefers_own boolean;
  has_entries boolean;
  modules text[];
begin
  if not trailbook_audit.is_shared_type(wanted) then
    return null;
  -- Trailbook's own types have no capitals.
  elsif wanted <> lower(wanted collate "C") then
    return 'application';
  elsif ids is null then
    return null;
  end if;
  -- A history is of one record: the one that is spelled so, unless only the other has entries.
  prefers_own := not exists (select from trailbook_audit.attached_types where type = wanted);
  -- Read first, since a Citus worker does not have the table behind it.
  modules := trailbook_audit.own_modules();
  has_entries := exists (
    select from trailbook_audit.entries
    where (organizations is null or organization_id = any (organizations))
      and resource_id = any (ids) and lower(resource_type) = wanted
      and (module = any (modules)) = prefers_own
  );
  return case when has_entries = prefers_own then 'trailbook' else 'application' end;
end $$;
