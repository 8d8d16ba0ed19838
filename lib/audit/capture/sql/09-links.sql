-- Entries for link tables. Replacing a list is usually "delete all, insert some", so the changes of
-- a transaction are collected and only their net effect is recorded, as it commits. A link table's policy
-- has two relations: to the list's owner, and to its item.

create or replace function trailbook_audit.hold_links(policy jsonb, old_row jsonb, new_row jsonb, context jsonb) returns void
language plpgsql as $$
#variable_conflict use_variable
begin
  if old_row ->> nullif(policy ->> 'tenant', '') <> context ->> 'organization_id'
    or new_row ->> nullif(policy ->> 'tenant', '') <> context ->> 'organization_id'
  then
    perform trailbook_audit.refuse_other_organization(policy ->> 'model');
  end if;
  insert into trailbook_audit.pending_links (policy, context, links)
  select policy, context - '{action,approval_status,model,operations,match}'::text[], jsonb_agg(jsonb_build_object(
    'tenant', side ->> nullif(policy ->> 'tenant', ''),
    'owner', side ->> (policy -> 'relations' -> 0 -> 'columns' ->> -1),
    'item', side ->> (policy -> 'relations' -> 1 -> 'columns' ->> -1),
    'delta', delta
  ))
  from (values (old_row, -1), (new_row, 1)) sides (side, delta) where side is not null;
end $$;

create or replace function trailbook_audit.without(items text[], unwanted text[]) returns text[]
language sql immutable
return array(select unnest(items) except select unnest(unwanted));

-- Null if the table cannot be read.
create or replace function trailbook_audit.linked_items(policy jsonb, tenant text, owner text, most integer, out items text[])
language plpgsql as $$
begin
  execute format(
    'select array(select %I::text from %s where %I = %L %s limit $1)',
    policy -> 'relations' -> 1 -> 'columns' ->> -1, policy ->> 'present_name', policy -> 'relations' -> 0 -> 'columns' ->> -1, owner,
    case when policy ->> 'tenant' <> '' then format('and %I = %L', policy ->> 'tenant', tenant) end
  ) into items using most;
exception when syntax_error_or_access_rule_violation or data_exception then
  return;
end $$;

-- Items in the order of their names, as two lists that line up.
create or replace function trailbook_audit.name_items(
  policy jsonb, organization text, items text[], out names jsonb, out ids jsonb
) language sql as $$
  select coalesce(jsonb_agg(shown order by shown, id), '[]'), coalesce(jsonb_agg(id order by shown, id), '[]')
  from trailbook_audit.name_all(policy -> 'relations' -> 1, items, organization, policy ->> 'fallback'), coalesce(name, id) shown
$$;

create or replace function trailbook_audit.link_entry(
  policy jsonb, context jsonb, owner trailbook_audit.found_record, added text[], removed text[], after text[]
) returns trailbook_audit.entries
language plpgsql as $$
declare
  entry trailbook_audit.entries := trailbook_audit.draft_entry(context);
  before text[] := trailbook_audit.without(after, added) || removed;
  is_long boolean := after is null or greatest(cardinality(before), cardinality(after)) > 1000;
begin
  entry.operation := 'link';
  entry.action := policy -> 'actions' ->> case when removed is null then 'added' when added is null then 'removed' else 'both' end;
  entry.module := policy ->> 'module';
  entry.resource_type := policy -> 'relations' -> 0 ->> 'type';
  entry.resource_id := trailbook_audit.indexable(owner.id, 2000);
  entry.resource_name := owner.name;
  entry.workspace_id := owner.workspace;
  if owner.organization = policy ->> 'fallback' then
    entry.organization_id := null;
  end if;

  select jsonb_agg(trailbook_audit.make_parent(policy -> 'relations' -> 1 ->> 'type', id, name)) into entry.parents
  from trailbook_audit.name_all(policy -> 'relations' -> 1, added || removed, owner.organization, policy ->> 'fallback');
  entry.parents := trailbook_audit.add_audience(entry.parents, policy, owner.organization, owner.id);

  -- A long list keeps only the items that came or went.
  select jsonb_build_array(
    trailbook_audit.make_change(policy ->> 'list', old.names, new.names)
    || jsonb_build_object('old_ids', old.ids, 'new_ids', new.ids)
    || case when is_long then '{"omitted": "cut"}' else '{}' end::jsonb
  ) into entry.changes
  from trailbook_audit.name_items(policy, owner.organization, case when is_long then removed else before end) old,
    trailbook_audit.name_items(policy, owner.organization, case when is_long then added else after end) new;
  return entry;
end $$;

-- If this transaction has deleted the owner by now, the entry is placed just before the deletion, which
-- stays the end of the record's history.
create or replace function trailbook_audit.append_link_entry(entry trailbook_audit.entries, organization text)
returns void
language plpgsql as $$
declare
  first_id uuid := trailbook_audit.new_entry_id(trailbook_audit.microseconds(transaction_timestamp()));
  latest trailbook_audit.entries;
begin
  -- Ordering by a list of one id keeps the planner on the index of records. Given equality and no
  -- statistics, it walks the whole organization by time.
  perform from trailbook_audit.entries
  where resource_id = any (array[entry.resource_id]) and organization_id = organization and operation = 'delete'
    and uuid_cmp(id, first_id) > 0
  order by resource_id limit 1;
  -- The index has no order of time, so the record's history is read only after such a deletion.
  if found then
    select * into latest from (
      select * from trailbook_audit.entries
      where resource_id = any (array[entry.resource_id]) and organization_id = organization
        and resource_type = entry.resource_type and module = entry.module and operation is not null
      order by resource_id offset 0
    ) history order by created_at desc, id desc limit 1;
  end if;
  entry := trailbook_audit.stamp_entry(entry, organization);
  if latest.operation = 'delete' and latest.id > first_id then
    entry.id := trailbook_audit.entry_id_before(latest.id);
    entry.created_at := latest.created_at;
  end if;
  perform trailbook_audit.append_entry(entry);
end $$;

-- Takes the transaction's pending changes: one row per list, with a step for each run of statements
-- that share a context. Steps are newest first, since only the final list can be read.
create or replace function trailbook_audit.take_pending_links()
returns table (policy jsonb, tenant text, owner text, steps jsonb, moves integer)
language sql as $$
  with taken as (
    delete from trailbook_audit.pending_links where transaction_id = pg_current_xact_id() returning *
  ), marked as (
    select *, context is distinct from lag(context) over (order by position) as starts_run from taken
  ), runs as (
    select *, count(*) filter (where starts_run) over (order by position) as run from marked
  ), net as (
    select policy, tenant, owner, run, context, item, sum(delta) as delta, min(position) as position
    from runs, jsonb_to_recordset(links) link (tenant text, owner text, item text, delta integer)
    group by policy, tenant, owner, run, context, item
    having sum(delta) <> 0
  ), steps as (
    select policy, tenant, owner, run, min(position) as position, count(*) as moves, jsonb_build_object(
      'context', context,
      'added', array_agg(item) filter (where delta > 0),
      'removed', array_agg(item) filter (where delta < 0)
    ) as step
    from net group by policy, tenant, owner, run, context
  )
  select policy, tenant, owner, jsonb_agg(step order by run desc), sum(moves)::int
  from steps group by policy, tenant, owner order by min(position)
$$;

create or replace function trailbook_audit.record_links() returns void
language plpgsql as $$
declare
  list record;
  owner trailbook_audit.found_record;
  step record;
  after text[];
  entries trailbook_audit.entries[];
  entry trailbook_audit.entries;
begin
  -- Writers to one list take turns from here to their commit, so each "before" is the last "after".
  -- A fixed number of locks taken in one order can neither deadlock nor fill the lock table.
  perform pg_advisory_xact_lock(hashtext('trailbook.links'), bucket) from (
    select distinct hashtext(link ->> 'owner') & 63 as bucket
    from trailbook_audit.pending_links, jsonb_array_elements(links) link
    where transaction_id = pg_current_xact_id()
    order by bucket
  ) buckets;

  for list in select * from trailbook_audit.take_pending_links() loop
    owner := trailbook_audit.follow(list.policy -> 'relations' -> 0, jsonb_build_object(
      list.policy ->> 'tenant', list.tenant, list.policy -> 'relations' -> 0 -> 'columns' ->> -1, list.owner
    ));
    owner.id := coalesce(list.owner, '(no key)');
    owner.organization := coalesce(owner.organization, list.tenant, list.policy ->> 'fallback');
    -- Enough to tell that the list is long at every step.
    after := trailbook_audit.linked_items(list.policy, list.tenant, list.owner, 1001 + list.moves);
    entries := '{}';
    for step in select * from jsonb_to_recordset(list.steps) step (context jsonb, added text[], removed text[]) loop
      entries := trailbook_audit.link_entry(list.policy, step.context, owner, step.added, step.removed, after) || entries;
      after := case when after is not null then trailbook_audit.without(after, step.added) || step.removed end;
    end loop;
    foreach entry in array entries loop
      perform trailbook_audit.append_link_entry(entry, owner.organization);
    end loop;
  end loop;
end $$;
