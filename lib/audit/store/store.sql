-- The store's side of moving entries.

-- Up to this time, no entry is still on its way from the application's database.
create or replace function trailbook_audit.delivered_until() returns timestamptz
language sql stable
return coalesce((select delivered_until from trailbook_audit.source), 'infinity');

create or replace function trailbook_audit.note_amended_leaf() returns trigger
language plpgsql as $$
begin
  insert into trailbook_audit.amended_leaves values (new.organization_id, new.position) on conflict do nothing;
  return null;
end $$;
