-- What an undo reads: the trail, or what the owner has lent of it if it is in a store.
create or replace function trailbook_audit.known_entries() returns setof trailbook_audit.entries
language sql stable as $$
  select * from trailbook_audit.entries where not trailbook_audit.is_capture_only()
  union all
  select lent.* from (select distinct entry from trailbook_audit.lent_entries) loans,
    jsonb_populate_record(null::trailbook_audit.entries, entry) lent
$$;

-- The entries about a table itself in one organization's log, also under the names that it had before.
create or replace function trailbook_audit.table_events(policy jsonb, organization text) returns setof trailbook_audit.entries
language plpgsql stable as $$
declare
  names text[] := '{}';
  former text[] := array_remove(array[replace(policy ->> 'table', '"', '')], null);
begin
  while not former <@ names loop
    names := names || former;
    former := array(
      select details ->> 'former_name' from trailbook_audit.known_entries()
      where organization_id = organization and resource_id = any (former) and module = 'security.trail'
        and action = 'schema_changed' and details ->> 'former_name' is not null
    );
  end loop;
  return query select * from trailbook_audit.known_entries()
  where organization_id = organization and resource_id = any (names || 'triggers'::text)
    and module = 'security.trail' and resource_type in ('table', 'capture') and resource_name = any (names);
end $$;
