-- Entries for link tables. Replacing a list is usually "delete all, insert some", so the changes of
-- a transaction are collected and only their net effect is recorded, as it commits.

create or replace function trailbook_audit.make_link(policy jsonb, "row" jsonb, delta integer) returns jsonb
language sql stable
return jsonb_build_object(
  'organization', "row" ->> (policy ->> 'tenant'),
  'owner', "row" ->> (policy ->> 'owner_column'),
  'item', "row" ->> (policy ->> 'item_column'),
  'delta', delta
);

create or replace function trailbook_audit.hold_links(policy jsonb, old_row jsonb, new_row jsonb) returns void
language plpgsql as $$
#variable_conflict use_variable
declare
  -- Refuses a write with no actor now, and not at the commit.
  context jsonb := trailbook_audit.checked_context(trailbook_audit.sent_context())
    - '{action,approval_status,model,operations,match}'::text[];
begin
  if old_row ->> (policy ->> 'tenant') <> context ->> 'organization_id'
    or new_row ->> (policy ->> 'tenant') <> context ->> 'organization_id'
  then
    perform trailbook_audit.refuse_other_organization();
  end if;
  insert into trailbook_audit.pending_links (policy, context, links)
  select policy, context, jsonb_agg(trailbook_audit.make_link(policy, side, delta))
  from (values (old_row, -1), (new_row, 1)) sides (side, delta) where side is not null;
end $$;

create or replace function trailbook_audit.without(items text[], unwanted text[]) returns text[]
language sql immutable
return array(select unnest(items) except select unnest(unwanted));

create or replace function trailbook_audit.linked_items(policy jsonb, organization text, owner text, out items text[])
language plpgsql as $$
begin
  execute format(
    'select array(select %I::text from %s where %I = %L and %I = %L)',
    policy ->> 'item_column', policy ->> 'table', policy ->> 'tenant', organization, policy ->> 'owner_column', owner
  ) into items;
end $$;

-- Items in the order of their names, as two lists that line up.
create or replace function trailbook_audit.name_items(
  target jsonb, organization text, items text[], out names jsonb, out ids jsonb
) language sql as $$
  select coalesce(jsonb_agg(name order by name, id), '[]'), coalesce(jsonb_agg(id order by name, id), '[]')
  from unnest(items) id, coalesce(trailbook_audit.record_name(target, organization, id), id) name
$$;

create or replace function trailbook_audit.link_entry(
  policy jsonb, context jsonb, organization text, owner text, before text[], after text[]
) returns trailbook_audit.entries
language plpgsql as $$
declare
  entry trailbook_audit.entries := trailbook_audit.draft_entry(context);
  added text[] := trailbook_audit.without(after, before);
  removed text[] := trailbook_audit.without(before, after);
  is_long boolean := greatest(cardinality(before), cardinality(after)) > 1000;
begin
  entry.operation := 'link';
  entry.action := policy -> 'actions' ->> case
    when removed = '{}' then 'added' when added = '{}' then 'removed' else 'both'
  end;
  entry.module := policy -> 'owner' ->> 'module';
  entry.resource_type := policy -> 'owner' ->> 'type';
  entry.resource_id := owner;
  select name, workspace into entry.resource_name, entry.workspace_id
  from trailbook_audit.read_record(policy -> 'owner', organization, owner);

  select jsonb_agg(trailbook_audit.make_parent(
    policy -> 'item' ->> 'type', id, trailbook_audit.record_name(policy -> 'item', organization, id)
  )) into entry.parents from unnest(added || removed) id;

  if policy ? 'audience' then
    entry.parents := trailbook_audit.add_audience(entry.parents, policy, organization, owner);
  end if;

  -- A long list keeps only the items that came or went.
  select jsonb_build_array(
    trailbook_audit.make_change(policy ->> 'list', old.names, new.names)
    || jsonb_build_object('old_ids', old.ids, 'new_ids', new.ids)
    || case when is_long then '{"omitted": "cut"}' else '{}' end::jsonb
  ) into entry.changes
  from trailbook_audit.name_items(policy -> 'item', organization, case when is_long then removed else before end) old,
    trailbook_audit.name_items(policy -> 'item', organization, case when is_long then added else after end) new;
  return entry;
end $$;

-- If this transaction has deleted the owner by now, the entry is placed just before the deletion, which
-- stays the end of the record's history.
create or replace function trailbook_audit.append_link_entry(entry trailbook_audit.entries, organization text)
returns void
language plpgsql as $$
declare
  latest trailbook_audit.entries :=
    trailbook_audit.latest_entry(organization, entry.module, entry.resource_type, entry.resource_id);
begin
  entry := trailbook_audit.stamp_entry(entry, organization);
  if latest.operation = 'delete'
    and latest.id > trailbook_audit.new_entry_id(trailbook_audit.microseconds(transaction_timestamp()))
  then
    entry.id := trailbook_audit.entry_id_before(latest.id);
    entry.created_at := latest.created_at;
  end if;
  perform trailbook_audit.append_entry(entry);
end $$;

-- Takes the transaction's pending changes: one row per list, with a step for each run of statements
-- that share a context. Steps are newest first, since only the final list can be read.
create or replace function trailbook_audit.take_pending_links()
returns table (policy jsonb, organization text, owner text, steps jsonb)
language sql as $$
  with taken as (
    delete from trailbook_audit.pending_links where transaction_id = pg_current_xact_id() returning *
  ), marked as (
    select *, context is distinct from lag(context) over (order by position) as starts_run from taken
  ), runs as (
    select *, count(*) filter (where starts_run) over (order by position) as run from marked
  ), net as (
    select policy, organization, owner, run, context, item, sum(delta) as delta, min(position) as position
    from runs, jsonb_to_recordset(links) link (organization text, owner text, item text, delta integer)
    group by policy, organization, owner, run, context, item
    having sum(delta) <> 0
  ), steps as (
    select policy, organization, owner, run, min(position) as position, jsonb_build_object(
      'context', context,
      'added', array_agg(item) filter (where delta > 0),
      'removed', array_agg(item) filter (where delta < 0)
    ) as step
    from net group by policy, organization, owner, run, context
  )
  select policy, organization, owner, jsonb_agg(step order by run desc)
  from steps group by policy, organization, owner order by min(position)
$$;

create or replace function trailbook_audit.record_links() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  list record;
  step record;
  before text[];
  after text[];
  entries trailbook_audit.entries[];
  entry trailbook_audit.entries;
begin
  -- The first of a transaction's triggers does the work of all.
  perform from trailbook_audit.pending_links
  where transaction_id = new.transaction_id and position = new.position;
  if not found then
    return null;
  end if;

  -- Writers to one list take turns from here to their commit, so each "before" is the last "after".
  -- A fixed number of locks taken in one order can neither deadlock nor fill the lock table.
  perform pg_advisory_xact_lock(hashtext('trailbook.links'), bucket) from (
    select distinct hashtext(link ->> 'owner') & 63 as bucket
    from trailbook_audit.pending_links, jsonb_array_elements(links) link
    where transaction_id = new.transaction_id
    order by bucket
  ) buckets;

  for list in select * from trailbook_audit.take_pending_links() loop
    after := trailbook_audit.linked_items(list.policy, list.organization, list.owner);
    entries := '{}';
    for step in select * from jsonb_to_recordset(list.steps) step (context jsonb, added text[], removed text[]) loop
      before := trailbook_audit.without(after, step.added) || step.removed;
      entries := trailbook_audit.link_entry(list.policy, step.context, list.organization, list.owner, before, after)
        || entries;
      after := before;
    end loop;
    foreach entry in array entries loop
      perform trailbook_audit.append_link_entry(entry, list.organization);
    end loop;
  end loop;
  return null;
end $$;

drop trigger if exists trailbook_record_links on trailbook_audit.pending_links;
create constraint trigger trailbook_record_links after insert on trailbook_audit.pending_links
  deferrable initially deferred for each row execute function trailbook_audit.record_links();
alter table trailbook_audit.pending_links enable always trigger trailbook_record_links;
