-- A segment of the search index has exactly the entries of its time. Purges and erasures amend it, in
-- index-amendment.ts. Any other change drops it, and the indexer builds a new one.

-- Whether this transaction has undertaken to amend the segments of the entries that it changes, and can.
create or replace function trailbook_audit.amends_index() returns boolean
language sql stable
return coalesce(current_setting('trailbook.amends_index', true) = 'on', false)
  and has_table_privilege(session_user, 'trailbook_audit.segments', 'update');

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

-- On Citus a trigger runs on a worker, where its lock would keep no indexer waiting.
create or replace function trailbook_audit.watches_edits() returns boolean
language plpgsql stable as $$
begin
  if to_regclass('pg_catalog.pg_dist_partition') is null then
    return true;
  end if;
  return not exists (select from pg_catalog.pg_dist_partition where logicalrelid = 'trailbook_audit.entries'::regclass);
end $$;

-- These only catch edits by hand. Without them, such an edit needs `trailbook reindex`.
do $$
begin
  if not trailbook_audit.watches_edits() then
    return;
  end if;

  -- Only the owner can date an entry before its transaction. The sealer sees to those that commit
  -- late, or are moved to a store.
  create or replace trigger trailbook_backdated after insert on trailbook_audit.entries
    for each row when (new.created_at < now() - interval '1 second' and current_setting('trailbook.moving', true) is distinct from 'on')
    execute function trailbook_audit.drop_segment_of_new();

  create or replace trigger trailbook_amended after update on trailbook_audit.entries
    referencing old table as old_entries new table as new_entries
    for each statement when (current_setting('trailbook.amends_index', true) is distinct from 'on')
    execute function trailbook_audit.drop_segments_of_changed();

  create or replace trigger trailbook_purged after delete on trailbook_audit.entries
    referencing old table as old_entries
    for each statement when (current_setting('trailbook.amends_index', true) is distinct from 'on')
    execute function trailbook_audit.drop_segments_of_changed();
end $$;
