-- A segment of the search index is dropped as soon as it no longer has exactly the entries of its time.

create or replace function trailbook_audit.drop_segments(organization text, moments timestamptz[]) returns void
language plpgsql as $$
declare
  earliest timestamptz := (select min(moment) from unnest(moments) moment);
begin
  -- A segment that is being built cannot be seen from here, so its commit and this take turns.
  perform pg_advisory_xact_lock_shared(hashtext('trailbook.segments'), hashtext(organization));
  delete from trailbook_audit.segments
  where organization_id = organization and ends_at > earliest
    and exists (select from unnest(moments) moment where moment >= starts_at and moment < ends_at);
  -- The segments that all tenants share have these entries too; see shared-segments.ts.
  if organization <> '*all tenants*' then
    perform trailbook_audit.drop_segments('*all tenants*', moments);
  end if;
end $$;

-- The time of the oldest entry that waits for the sealer, as its id tells. A segment that reaches
-- further may lack that entry, and is not used.
create or replace function trailbook_audit.sealed_until(organization text) returns timestamptz
language plpgsql stable as $$
begin
  return coalesce((
    select timestamptz 'epoch' + ('x' || left(replace(id::text, '-', ''), 12))::bit(48)::bigint * interval '1 ms'
    from trailbook_audit.unsealed where organization_id = organization order by id limit 1
  ), 'infinity');
end $$;

create or replace function trailbook_audit.drop_segment_of_new() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  perform trailbook_audit.drop_segments(new.organization_id, array[new.created_at]);
  return null;
end $$;

-- In the same transaction, so that no word of an erased value outlives the erasure.
create or replace function trailbook_audit.drop_segments_of_changed() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  perform trailbook_audit.drop_segments(organization_id, array_agg(distinct created_at))
  from old_entries group by organization_id;
  if tg_op = 'UPDATE' then
    perform trailbook_audit.drop_segments(organization_id, array_agg(distinct created_at))
    from new_entries group by organization_id;
  end if;
  return null;
end $$;

-- Only the owner can date an entry before its transaction. The sealer sees to those that commit late.
create or replace trigger trailbook_backdated after insert on trailbook_audit.entries
  for each row when (new.created_at < now() - interval '1 second')
  execute function trailbook_audit.drop_segment_of_new();

create or replace trigger trailbook_amended after update on trailbook_audit.entries
  referencing old table as old_entries new table as new_entries
  for each statement execute function trailbook_audit.drop_segments_of_changed();

create or replace trigger trailbook_purged after delete on trailbook_audit.entries
  referencing old table as old_entries
  for each statement execute function trailbook_audit.drop_segments_of_changed();
