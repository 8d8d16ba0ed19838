-- Entries for inserted, updated, deleted and truncated rows. The functions that ../generate writes for
-- each table call these.

-- A trigger's WHEN runs with the writer's rights, so anyone may execute those functions. What stops a
-- direct call is that no role may use this schema, and so none can name them.
create schema if not exists trailbook_capture;
revoke all on schema trailbook_capture from public;

-- Some roles can name them all the same. Their writes are recorded by the trigger's own function, which
-- only PostgreSQL can call, at the end of the statement.
create or replace function trailbook_audit.can_call_capture() returns boolean
language sql stable
return (
  has_schema_privilege(session_user, 'trailbook_capture', 'usage')
  or pg_has_role(session_user, 'pg_read_all_data', 'member') or pg_has_role(session_user, 'pg_write_all_data', 'member')
) and not pg_has_role(session_user, current_user, 'member');

-- This and the next ask the parser and not pg_attribute, which an old snapshot would show as it was.
create or replace function trailbook_audit.column_names(row_type regtype) returns text[]
language plpgsql stable as $$
declare
  names text[];
begin
  execute format('select array(select json_object_keys(to_json(blank.*))) from (select (null::%s).*) blank', row_type)
  into names;
  return names;
end $$;

-- A digest of a table's columns and their types. It is not truly immutable. Saying so has it worked out
-- once per plan, and a plan that names a table as a regclass constant is made anew when that is altered.
create or replace function trailbook_audit.shape_of(relation regclass) returns text
language plpgsql immutable as $$
declare
  shape text;
begin
  execute (
    select format('select md5(array_to_string(array[%s], '','')) from (select (null::%s).*) blank',
      string_agg(format('%L || pg_typeof(blank.%I)::oid', name || ' ', name), ',' order by position), relation)
    from unnest(trailbook_audit.column_names(relation::text::regtype)) with ordinality columns (name, position)
  ) into shape;
  return shape;
exception when syntax_error_or_access_rule_violation then
  -- A dump and restore gives the table another oid.
  return null;
end $$;

-- An attached table's policy under the names that its columns have now. A renamed column keeps its
-- number, so a key stays the key and a secret stays secret. Immutable in the same sense as shape_of.
create or replace function trailbook_audit.follow_renames(policy jsonb, relation regclass) returns jsonb
language plpgsql immutable as $$
declare
  known jsonb := policy -> 'attached' -> 'numbers';
  renames jsonb;
begin
  with present as (
    select number, (pg_identify_object_as_address('pg_class'::regclass, relation, number)).object_names[3] as name
    from generate_series(1, (select max(value::int) from jsonb_each(known))) number
  )
  select jsonb_object_agg(key, name) into renames
  from jsonb_each(known) join present on number = value::int and name <> key and name !~ '^\.+pg\.dropped'
  -- A dump and restore can number the columns anew, so a name that is known is not another's new name.
  -- To be safe, a secret is followed even so if its own name is gone or the table is still the same.
  where not known ? name or policy -> 'rules' -> key ? 'secret'
    and (key not in (select name from present where name is not null) or policy -> 'attached' -> 'oid' = to_jsonb(relation::oid::int8));
  if renames is null then
    return policy;
  end if;
  return policy || jsonb_strip_nulls(jsonb_build_object(
    'tenant', renames -> (policy ->> 'tenant'),
    'name', renames -> (policy ->> 'name'),
    'key', (select jsonb_agg(coalesce(renames ->> name, name)) from jsonb_array_elements_text(policy -> 'key') name),
    'ignored', (select jsonb_agg(coalesce(renames ->> name, name)) from jsonb_array_elements_text(policy -> 'ignored') name),
    'rules', (
      select jsonb_object_agg(name, value order by value ? 'secret')
      from jsonb_each(policy -> 'rules'), unnest(array[coalesce(renames ->> key, key), case when value ? 'secret' then key end]) name
      where name is not null
    )
  ));
end $$;

create or replace function trailbook_audit.composite_id(key jsonb, "row" jsonb) returns text
language plpgsql immutable as $$
begin
  return (
    select string_agg(trailbook_audit.escape_part("row" ->> name, ':'), ':' order by position)
    from jsonb_array_elements_text(key) with ordinality parts (name, position)
  );
end $$;

create or replace function trailbook_audit.record_id(key jsonb, "row" jsonb) returns text
language sql immutable
return case when key -> 1 is null then "row" ->> (key ->> 0) else trailbook_audit.composite_id(key, "row") end;

-- A row of an attached table may have no tenant, and its write must not fail for that.
create or replace function trailbook_audit.organization_of(policy jsonb, "row" jsonb, actors text) returns text
language sql immutable
return coalesce(policy ->> 'organization', "row" ->> (policy ->> 'tenant'), actors, 'unassigned');

create or replace function trailbook_audit.make_parent(type text, id text, name text) returns jsonb
language sql stable
return jsonb_build_object('resource_type', type, 'resource_id', id, 'resource_name', name);

-- Those whom a record reaches through link tables right now, such as the holders of a role.
create or replace function trailbook_audit.add_audience(parents jsonb, policy jsonb, organization text, record_id text)
returns jsonb
language plpgsql as $$
declare
  path record;
  ids text[];
begin
  for path in select * from jsonb_to_recordset(policy -> 'audience') paths (target jsonb, query text) loop
    execute format('select array(%s limit 10000)::text[]', format(path.query, organization, record_id)) into ids;
    parents := coalesce(parents, '[]') || to_jsonb(array(
      select trailbook_audit.make_parent(path.target ->> 'type', id, trailbook_audit.record_name(path.target, organization, id))
      from unnest(ids) id
    ));
  end loop;
  return (select jsonb_agg(distinct parent) from jsonb_array_elements(parents) parent);
end $$;

-- A row that moves shows in the history of the parent it left and of the one it joined.
create or replace function trailbook_audit.row_parents(
  policy jsonb, organization text, record_id text, old_row jsonb, new_row jsonb
) returns jsonb
language plpgsql as $$
begin
  return trailbook_audit.add_audience((
    select jsonb_agg(trailbook_audit.make_parent(
      target ->> 'type', id, trailbook_audit.record_name(target, organization, id)
    ))
    from jsonb_each(policy -> 'parents') parents (name, target),
      lateral (select old_row ->> name union select new_row ->> name) ids (id)
    where id is not null
  ), policy, organization, record_id);
end $$;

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

-- Appends a row's entry. It is stamped with the clock and not the transaction's start: the row is locked,
-- so a record's entries are in the order of its changes. Returns false if it needs the row and has none.
create or replace function trailbook_audit.append_change(
  policy jsonb, operation text, organization text, record_id text, record_name text, workspace text,
  parents jsonb, changes jsonb, "row" jsonb
) returns boolean
language plpgsql as $$
#variable_conflict use_variable
declare
  context jsonb := trailbook_audit.checked_context(trailbook_audit.sent_context(), policy ->> 'model');
  moment timestamptz := clock_timestamp();
  created timestamptz := coalesce((context ->> 'created_at')::timestamptz, date_trunc('milliseconds', moment));
begin
  -- First, so that a write to another tenant is refused even if it makes no entry.
  if context ->> 'organization_id' <> organization then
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
  organization := trailbook_audit.indexable(organization, 500);

  with appended as (
    insert into trailbook_audit.entries (
      id, created_at, organization_id, workspace_id, module, resource_type, resource_id, resource_name, parents,
      action, operation, changes, database_role, details, retention_days,
      actor_type, user_id, user_name, user_email, user_role, impersonator_id, impersonator_name, reason,
      approval_status, ip, user_agent, request_id, session_id, country, region, city
    ) values (
      trailbook_audit.new_entry_id(trailbook_audit.microseconds(moment)), created, organization, workspace,
      policy ->> 'module', policy ->> 'type', coalesce(trailbook_audit.indexable(record_id, 2000), '(no key)'),
      left(record_name, 500), parents,
      coalesce(context ->> 'action', case operation when 'insert' then 'created' else operation || 'd' end),
      operation, changes, session_user, nullif(context -> 'details', 'null'),
      (select case when next_from <= created then next_days else days end from trailbook_audit.retention where organization_id = organization),
      context ->> 'actor_type', context ->> 'user_id', context ->> 'user_name', context ->> 'user_email',
      context ->> 'user_role', context ->> 'impersonator_id', context ->> 'impersonator_name', context ->> 'reason',
      context ->> 'approval_status', context ->> 'ip', context ->> 'user_agent', context ->> 'request_id',
      context ->> 'session_id', context ->> 'country', context ->> 'region', context ->> 'city'
    ) returning id, organization_id
  ) insert into trailbook_audit.unsealed select * from appended;
  return true;
end $$;

-- Records any change to any table from its rows as JSON. A table's own functions are quicker, and call
-- this for what they were not written for.
create or replace function trailbook_audit.record_rows(policy jsonb, old_row jsonb, new_row jsonb) returns void
language plpgsql set extra_float_digits = 1 as $$
declare
  latest jsonb := coalesce(new_row, old_row);
  actors text := trailbook_audit.sent_context() ->> 'organization_id';
  organization text := trailbook_audit.organization_of(policy, latest, actors);
  id text := trailbook_audit.record_id(policy -> 'key', latest);
  old_id text := trailbook_audit.record_id(policy -> 'key', old_row);
  name text := latest ->> (policy ->> 'name');
  parents jsonb;
begin
  if policy ? 'list' then
    perform trailbook_audit.hold_links(policy, old_row, new_row);
    return;
  -- Neither tenant may see the other's side of a row that moves between them.
  elsif old_row is not null and trailbook_audit.organization_of(policy, old_row, actors) <> organization then
    perform trailbook_audit.record_rows(policy, old_row, null);
    perform trailbook_audit.record_rows(policy, null, new_row);
    return;
  end if;

  name := case when policy -> 'rules' -> (policy ->> 'name') ? 'secret' then null
    when policy -> 'rules' -> (policy ->> 'name') ? 'keep' then name
    else trailbook_audit.without_secrets(name) end;
  if policy ?| '{parents,audience}' then
    parents := trailbook_audit.row_parents(policy, organization, id, old_row, new_row);
  end if;
  if old_id <> id then
    parents := coalesce(parents, '[]')
      || trailbook_audit.make_parent(policy ->> 'type', trailbook_audit.indexable(old_id, 2000), left(name, 500));
  end if;
  perform trailbook_audit.append_change(
    policy, case when old_row is null then 'insert' when new_row is null then 'delete' else 'update' end,
    organization, id, name, coalesce(new_row ->> (policy ->> 'workspace'), old_row ->> (policy ->> 'workspace')),
    parents, trailbook_audit.diff_rows(policy, organization, old_row, new_row), coalesce(old_row, new_row)
  );
end $$;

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
