-- Entries for inserted, updated, deleted and truncated rows. The functions that ../generate writes for
-- each table call these.

-- An intent names what was done to one model's rows, perhaps by certain operations, and perhaps to the
-- one row whose columns have the MD5 digests in `match`. Rows that it drags along keep their plain action.
create or replace function trailbook_audit.is_intended(context jsonb, policy jsonb, operation text, "row" jsonb)
returns boolean
language plpgsql stable as $$
begin
  if context ->> 'model' <> policy ->> 'model' or not context -> 'operations' ? operation then
    return false;
  elsif context ? 'match' then
    return not exists (select from jsonb_each_text(context -> 'match') where md5("row" ->> key) is distinct from value);
  end if;
  return true;
end $$;

-- Looking up the period costs a sixth of an entry, so a statement does it once for a run of one tenant's rows.
-- An entry's period only informs: purging goes by the policy itself.
create or replace function trailbook_audit.statement_retention(organization text, moment timestamptz) returns integer
language plpgsql as $$
declare
  asked text := encode(timestamptz_send(statement_timestamp()), 'hex') || organization;
begin
  if current_setting('trailbook.retention_of', true) is distinct from asked then
    asked := set_config('trailbook.retention_of', asked, true)
      || set_config('trailbook.retention', concat(trailbook_audit.retention_days(organization, moment)), true);
  end if;
  return nullif(current_setting('trailbook.retention'), '')::integer;
end $$;

-- Appends a row's entry. Its moment is the clock's and not the transaction's start: the row is locked,
-- so a record's entries are in the order of its changes. Returns false if it needs the row and has none.
create or replace function trailbook_audit.append_change(
  policy jsonb, operation text, organization text, record_id text, record_name text, workspace text,
  parents jsonb, changes jsonb, "row" jsonb, context jsonb, moment timestamptz
) returns boolean
language plpgsql as $$
declare
  entry trailbook_audit.entries;
begin
  -- First, so that a write to another tenant is refused even if it makes no entry.
  if context ->> 'organization_id' <> organization and organization is distinct from policy ->> 'fallback' then
    perform trailbook_audit.refuse_other_organization(policy ->> 'model');
  elsif operation = 'update' and changes = '[]' then
    return true;
  elsif context ?| '{action,approval_status}' then
    if context ? 'match' and "row" is null then
      return false;
    elsif not trailbook_audit.is_intended(context, policy, operation, "row") then
      context := context - '{action,approval_status}'::text[];
    end if;
  end if;

  -- Outside the INSERT, whose expressions would be compiled anew for each row.
  entry := jsonb_populate_record(null::trailbook_audit.entries, context);
  entry.id := trailbook_audit.new_entry_id(trailbook_audit.microseconds(moment));
  entry.created_at := coalesce(entry.created_at, date_trunc('milliseconds', moment));
  entry.organization_id := trailbook_audit.indexable(organization, 500);
  entry.module := policy ->> 'module';
  entry.resource_type := policy ->> 'type';
  entry.resource_id := coalesce(trailbook_audit.indexable(record_id, 2000), '(no key)');
  entry.resource_name := left(record_name, 500);
  entry.action := coalesce(entry.action, policy ->> 'action', case operation when 'insert' then 'created' else operation || 'd' end);
  entry.retention_days := trailbook_audit.statement_retention(organization, entry.created_at);
  insert into trailbook_audit.entries (
    id, created_at, organization_id, module, resource_type, resource_id, resource_name, action, retention_days,
    workspace_id, parents, operation, changes, database_role,
    actor_type, user_id, user_name, user_email, user_role, impersonator_id, impersonator_name, reason,
    approval_status, ip, user_agent, request_id, session_id, country, region, city, details
  ) values (
    entry.id, entry.created_at, entry.organization_id, entry.module, entry.resource_type, entry.resource_id,
    entry.resource_name, entry.action, entry.retention_days,
    workspace, append_change.parents, append_change.operation, append_change.changes, session_user,
    entry.actor_type, entry.user_id, entry.user_name, entry.user_email, entry.user_role, entry.impersonator_id,
    entry.impersonator_name, entry.reason, entry.approval_status, entry.ip, entry.user_agent, entry.request_id,
    entry.session_id, entry.country, entry.region, entry.city, entry.details
  );
  insert into trailbook_audit.unsealed values (entry.id, entry.organization_id);
  return true;
end $$;

-- One entry from rows as JSON, in an organization that is settled.
create or replace function trailbook_audit.append_rows(
  policy jsonb, record trailbook_audit.found_record, old_row jsonb, new_row jsonb, context jsonb, moment timestamptz
) returns void
language plpgsql as $$
declare
  organization text := record.organization;
  old_id text := trailbook_audit.record_id(policy, old_row);
  flag text := policy ->> 'soft_delete';
  relation jsonb;
  parents jsonb;
begin
  for relation in select jsonb_path_query(policy, '$.relations[*] ? (@.is_parent == true)') loop
    parents := trailbook_audit.add_parents(
      parents, relation ->> 'type', array[trailbook_audit.follow(relation, old_row), trailbook_audit.follow(relation, new_row)],
      organization, policy ->> 'fallback'
    );
  end loop;
  -- Those whom a deleted record reached learn of it from the links that go with it.
  if new_row is not null then
    parents := trailbook_audit.add_audience(parents, policy, organization, record.id);
  end if;
  if old_id <> record.id then
    parents := coalesce(parents, '[]')
      || trailbook_audit.make_parent(policy ->> 'type', trailbook_audit.indexable(old_id, 2000), left(record.name, 500));
  end if;
  if (old_row -> flag in ('null', 'false')) <> (new_row -> flag in ('null', 'false')) then
    policy := policy || jsonb_build_object('action', case when new_row -> flag in ('null', 'false') then 'restored' else 'deleted' end);
  end if;
  perform trailbook_audit.append_change(
    policy, case when old_row is null then 'insert' when new_row is null then 'delete' else 'update' end,
    organization, record.id, record.name, coalesce(record.workspace, old_row ->> (policy ->> 'workspace')),
    parents, trailbook_audit.diff_rows(trailbook_audit.with_labels(policy, old_row, new_row, organization), old_row, new_row),
    coalesce(old_row, new_row), context, moment
  );
end $$;

-- Works out whose log a change belongs in. Returns false, having done nothing, if that may yet change and
-- the change can wait.
create or replace function trailbook_audit.place_rows(
  policy jsonb, old_row jsonb, new_row jsonb, context jsonb, moment timestamptz, can_wait boolean
) returns boolean
language plpgsql set extra_float_digits = 1 as $$
declare
  before trailbook_audit.found_record := trailbook_audit.identify(policy, old_row);
  after trailbook_audit.found_record := trailbook_audit.identify(policy, new_row);
  -- A row may have no tenant, and its write must not fail for that.
  otherwise text := coalesce(policy ->> 'fallback', context ->> 'organization_id', 'unassigned');
begin
  if can_wait and true in (before.is_unsettled, after.is_unsettled) then
    return false;
  end if;
  before.organization := coalesce(before.organization, otherwise);
  after.organization := coalesce(after.organization, otherwise);
  if old_row is null or new_row is null or before.organization = after.organization then
    perform trailbook_audit.append_rows(policy, case when new_row is null then before else after end, old_row, new_row, context, moment);
  else
    -- Neither tenant may see the other's side of a row that moves between them.
    context := jsonb_set(context, '{details}', coalesce(nullif(context -> 'details', 'null'), '{}') || '{"moved": true}');
    perform trailbook_audit.append_rows(policy, before, old_row, null, context, moment);
    perform trailbook_audit.append_rows(policy, after, null, new_row, context, moment + interval '1 microsecond');
  end if;
  return true;
end $$;

-- Records any change to any table from its rows as JSON. A table's own functions are quicker, and call
-- this for what they were not written for.
create or replace function trailbook_audit.record_rows(policy jsonb, old_row jsonb, new_row jsonb) returns void
language plpgsql as $$
declare
  context jsonb := trailbook_audit.checked_context(trailbook_audit.sent_context(), policy ->> 'model');
  moment timestamptz := clock_timestamp();
  link text;
  key text[];
  lookup text;
  columns jsonb;
begin
  if policy ? 'list' then
    perform trailbook_audit.hold_links(policy, old_row, new_row, context);
    return;
  end if;
  for lookup, columns in select * from jsonb_each(policy -> 'lookups') where old_row is not null loop
    if trailbook_audit.values_of(columns, old_row) is distinct from trailbook_audit.values_of(columns, new_row) then
      perform trailbook_audit.remember_record(
        (policy ->> 'id')::int, lookup, trailbook_audit.values_of(columns, old_row), trailbook_audit.identify(policy, old_row)
      );
    end if;
  end loop;

  -- A list is often set by deleting its links and making them again, which must read as an update or as nothing.
  if policy ? 'link' and (old_row is null or new_row is null) then
    link := md5(concat(policy ->> 'id', trailbook_audit.values_of(policy -> 'link', coalesce(old_row, new_row))));
    old_row := coalesce(old_row, trailbook_audit.take_deleted_link(link));
    key := array(select jsonb_array_elements_text(policy -> 'key'));
    if old_row is not null and new_row is not null and trailbook_audit.diff_rows(policy, old_row - key, new_row - key) = '[]' then
      return;
    end if;
  end if;
  if new_row is null and link is not null then
    insert into trailbook_audit.pending_rows values (default, default, policy, old_row, null, context, moment, link);
  elsif not trailbook_audit.place_rows(policy, old_row, new_row, context, moment, true) then
    insert into trailbook_audit.pending_rows values (default, default, policy, old_row, new_row, context, moment);
  end if;
end $$;

create or replace function trailbook_audit.has_deleted_links() returns boolean
language plpgsql as $$
begin
  return exists (select from trailbook_audit.pending_rows where transaction_id = pg_current_xact_id() and link is not null);
end $$;

create or replace function trailbook_audit.take_deleted_link(wanted text) returns jsonb
language sql as $$
  delete from trailbook_audit.pending_rows where transaction_id = pg_current_xact_id() and link = wanted returning old_row;
$$;

-- PostgreSQL moves a row to another partition by a delete and an insert. The deleted row is held here, in
-- a table that no writer can touch, and the insert that follows at the same depth makes an update of it.
create or replace function trailbook_audit.hold_moved_row(policy jsonb, place text, old_row jsonb) returns boolean
language sql as $$
  insert into trailbook_audit.pending_moves (place, table_name, old_row) values (place, policy ->> 'table', old_row);
  select set_config('trailbook.moving_' || pg_trigger_depth(), place, true) is not null;
$$;

create or replace function trailbook_audit.take_moved_row(policy jsonb, wanted text) returns jsonb
language sql as $$
  delete from trailbook_audit.pending_moves
  where transaction_id = pg_current_xact_id() and place = wanted and table_name = policy ->> 'table'
  returning old_row;
$$;

-- Before a TRUNCATE. Where not every row can be read, the trail says so in place of their deletions.
create or replace function trailbook_audit.record_truncate(policy jsonb, truncated regclass, trigger_name text) returns void
language plpgsql set row_security = off as $$
declare
  relation regclass;
  cause text;
begin
  -- A new partition has no trigger for this yet, so the nearest table above it that has one stands in.
  for relation in
    select oid from pg_class leaf
    where relkind = 'r' and oid = any (array(select relid::oid from pg_partition_tree(truncated)) || truncated::oid)
      and (oid = truncated or truncated = (
        select relid from pg_partition_ancestors(leaf.oid) with ordinality ancestors (relid, distance)
        join pg_trigger on tgrelid = relid and tgname = trigger_name order by distance limit 1
      ))
  loop
    cause := case
      when current_setting('transaction_isolation') in ('repeatable read', 'serializable')
        then 'Above READ COMMITTED, the trigger may not see every row.'
      when row_security_active(relation) then 'Row-level security hides rows from the trigger.'
      when not has_table_privilege(relation, 'select') then 'Trailbook''s role may not read the table.'
    end;
    if cause is null then
      execute format('select trailbook_audit.record_rows($1, trailbook_audit.row_json(doomed.*), null) from only %s doomed', relation)
      using policy;
    else
      -- It refuses a write with no actor, as a row's entry would.
      perform trailbook_audit.writers_entry();
      perform trailbook_audit.record_table_event(policy, 'table', 'truncated', jsonb_build_object('rows_not_recorded', cause));
    end if;
  end loop;
end $$;
