-- Entries for inserted, updated, deleted and truncated rows.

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

-- A row that moves shows in the history of the parent it left and of the one it joined.
create or replace function trailbook_audit.row_parents(
  policy jsonb, organization text, old_row jsonb, new_row jsonb
) returns jsonb
language plpgsql as $$
begin
  return (
    select jsonb_agg(trailbook_audit.make_parent(
      target ->> 'type', id, trailbook_audit.record_name(target, organization, id)
    ))
    from jsonb_each(policy -> 'parents') parents (name, target),
      lateral (select old_row ->> name union select new_row ->> name) ids (id)
    where id is not null
  );
end $$;

-- Those whom a record reaches through link tables right now, such as the holders of a role.
create or replace function trailbook_audit.add_audience(entry trailbook_audit.entries, policy jsonb, organization text)
returns jsonb
language plpgsql as $$
declare
  path record;
  ids text[];
  parents jsonb := coalesce(entry.parents, '[]');
begin
  for path in select * from jsonb_to_recordset(policy -> 'audience') paths (target jsonb, query text) loop
    execute format('select array(%s limit 10000)::text[]', format(path.query, organization, entry.resource_id)) into ids;
    parents := parents || to_jsonb(array(
      select trailbook_audit.make_parent(path.target ->> 'type', id, trailbook_audit.record_name(path.target, organization, id))
      from unnest(ids) id
    ));
  end loop;
  return (select jsonb_agg(distinct parent) from jsonb_array_elements(parents) parent);
end $$;

-- Some changes reach their trigger only after this transaction has deleted their record. They are
-- placed just before the deletion, which stays the end of the record's history.
create or replace function trailbook_audit.precede_deletion(entry trailbook_audit.entries)
returns trailbook_audit.entries
language plpgsql as $$
declare
  latest trailbook_audit.entries :=
    trailbook_audit.latest_entry(entry.organization_id, entry.module, entry.resource_type, entry.resource_id);
begin
  if latest.operation = 'delete'
    and latest.id > trailbook_audit.new_entry_id(trailbook_audit.microseconds(transaction_timestamp()))
  then
    entry.id := trailbook_audit.entry_id_before(latest.id);
    entry.created_at := latest.created_at;
  end if;
  return entry;
end $$;

create or replace function trailbook_audit.row_entries(
  policy jsonb, columns text[], draft trailbook_audit.entries, old_row jsonb, new_row jsonb
) returns setof trailbook_audit.entries
language plpgsql rows 1 as $$
declare
  entry trailbook_audit.entries := draft;
  latest jsonb := coalesce(new_row, old_row);
  organization text := trailbook_audit.organization_of(policy, latest, draft.organization_id);
  key jsonb := policy -> 'key';
  old_id text := trailbook_audit.record_id(key, old_row);
begin
  -- Neither tenant may see the other's side of a row that moves between them.
  if old_row is not null and trailbook_audit.organization_of(policy, old_row, draft.organization_id) <> organization then
    return query select * from trailbook_audit.row_entries(policy, columns, draft, old_row, null);
    return query select * from trailbook_audit.row_entries(policy, columns, draft, null, new_row);
    return;
  end if;

  -- Stamped before the diff, so that a write to another tenant is refused even if it makes no entry.
  entry := trailbook_audit.stamp_entry(entry, organization);
  entry.changes := trailbook_audit.diff_rows(policy, columns, organization, old_row, new_row);
  if old_row is null then
    entry.operation := 'insert';
    entry.action := coalesce(draft.action, 'created');
  elsif new_row is null then
    entry.operation := 'delete';
    entry.action := coalesce(draft.action, 'deleted');
  elsif entry.changes = '[]' then
    return;
  else
    entry.operation := 'update';
    entry.action := coalesce(draft.action, 'updated');
  end if;

  entry.module := policy ->> 'module';
  entry.resource_type := policy ->> 'type';
  entry.resource_id := coalesce(trailbook_audit.record_id(key, latest), '(no key)');
  entry.resource_name := left(latest ->> (policy ->> 'name'), 500);
  entry.workspace_id := coalesce(new_row ->> (policy ->> 'workspace'), old_row ->> (policy ->> 'workspace'));
  entry.parents := null;
  if policy ?| '{parents,audience}' then
    entry.parents := trailbook_audit.row_parents(policy, organization, old_row, new_row);
    entry.parents := trailbook_audit.add_audience(entry, policy, organization);
  end if;
  if old_id <> entry.resource_id then
    entry.parents := coalesce(entry.parents, '[]')
      || trailbook_audit.make_parent(entry.resource_type, old_id, entry.resource_name);
  elsif entry.operation = 'update' and current_setting('trailbook.has_deleted', true) = 'on' then
    -- When cascades set a row null and then delete it, the triggers may fire the other way round.
    entry := trailbook_audit.precede_deletion(entry);
  end if;
  return next entry;
end $$;

-- An intent names what was done to one model. Rows that it drags along keep their plain action.
create or replace function trailbook_audit.draft_for(policy jsonb, context jsonb) returns trailbook_audit.entries
language sql
return trailbook_audit.draft_entry(
  case when context ->> 'model' <> policy ->> 'model' then context - '{action,approval_status}'::text[] else context end
);

-- An attached table's policy under the names that its columns have now. A renamed column keeps its
-- number, so a key stays the key and a secret stays secret.
create or replace function trailbook_audit.follow_renames(policy jsonb, relation regclass) returns jsonb
language plpgsql stable as $$
declare
  renames jsonb;
begin
  if not policy ? 'attached' or policy -> 'attached' ->> 'shape' = trailbook_audit.shape_of(relation) then
    return policy;
  end if;
  select coalesce(jsonb_object_agg(known.key, attname), '{}') into renames
  from jsonb_each(policy -> 'attached' -> 'numbers') known
  join pg_attribute on attrelid = relation and attnum = known.value::int2 and not attisdropped
  -- A dump and restore can number the columns anew, so a name that is known is not another's new name,
  -- unless that other is a secret whose own name is gone.
  where not policy -> 'attached' -> 'numbers' ? attname or policy -> 'rules' ? known.key
    and not exists (select from pg_attribute own where own.attrelid = relation and own.attname = known.key);
  return policy || jsonb_strip_nulls(jsonb_build_object(
    'tenant', renames -> (policy ->> 'tenant'),
    'name', renames -> (policy ->> 'name'),
    'key', (select jsonb_agg(coalesce(renames ->> name, name)) from jsonb_array_elements_text(policy -> 'key') name),
    'ignored', (select jsonb_agg(coalesce(renames ->> name, name)) from jsonb_array_elements_text(policy -> 'ignored') name),
    'rules', (policy -> 'rules') || (select jsonb_object_agg(coalesce(renames ->> key, key), value) from jsonb_each(policy -> 'rules'))
  ));
end $$;

-- The trigger of every audited table; its argument is the table's policy.
-- The settings make values read the same whatever the writer's session has set.
create or replace function trailbook_audit.capture_rows() returns trigger
language plpgsql security definer
set search_path = pg_catalog, pg_temp
set timezone = 'UTC'
set datestyle = 'ISO'
set intervalstyle = 'postgres'
set bytea_output = 'hex'
set extra_float_digits = 1
set plan_cache_mode = force_generic_plan
set jit = off
as $$
-- The table may have a column called policy or draft.
#variable_conflict use_variable
declare
  policy jsonb := trailbook_audit.follow_renames(tg_argv[0]::jsonb, tg_relid);
  columns text[] := '{' || btrim(policy ->> 'columns', '[]') || '}';
  draft trailbook_audit.entries := trailbook_audit.draft_for(policy, trailbook_audit.sent_context());
begin
  if tg_op = 'UPDATE' then
    -- The two tables list a row's versions at the same position, which pairs them even when the key
    -- changes. A full join cannot be a nested loop, so a plan cached for one row suits a million.
    with appended as (
      insert into trailbook_audit.entries
      select entry.*
      from (select row_number() over () as position, to_jsonb(old_rows.*) as data from old_rows) before
      full join (select row_number() over () as position, to_jsonb(new_rows.*) as data from new_rows) after
        using (position),
      trailbook_audit.row_entries(policy, columns, draft, before.data, after.data) entry
      returning id, organization_id
    ) insert into trailbook_audit.unsealed select * from appended;
  elsif tg_op = 'INSERT' then
    with appended as (
      insert into trailbook_audit.entries
      select entry.* from new_rows, trailbook_audit.row_entries(policy, columns, draft, null, to_jsonb(new_rows.*)) entry
      returning id, organization_id
    ) insert into trailbook_audit.unsealed select * from appended;
  elsif tg_op = 'DELETE' then
    perform set_config('trailbook.has_deleted', 'on', true);
    with appended as (
      insert into trailbook_audit.entries
      select entry.* from old_rows, trailbook_audit.row_entries(policy, columns, draft, to_jsonb(old_rows.*), null) entry
      returning id, organization_id
    ) insert into trailbook_audit.unsealed select * from appended;
  else
    perform trailbook_audit.check_truncate();
    execute format(
      'select trailbook_audit.append_entry(entry) from only %s doomed, trailbook_audit.row_entries($1, $2, $3, to_jsonb(doomed.*), null) entry',
      tg_relid::regclass
    ) using policy, columns, draft;
  end if;
  return null;
end $$;

-- TRUNCATE removes every row, but an older snapshot would show the trigger only some of them.
create or replace function trailbook_audit.check_truncate() returns void
language plpgsql as $$
begin
  if current_setting('transaction_isolation') in ('repeatable read', 'serializable') then
    raise exception 'An audited table can only be truncated at the READ COMMITTED isolation level.'
      using errcode = 'feature_not_supported';
  end if;
end $$;

-- The rest serves the update functions that ../update-function.ts writes for each table.

-- It is not truly immutable. Saying so has it worked out once per plan, and a plan that names a
-- table as a regclass constant is made anew whenever that table is altered.
create or replace function trailbook_audit.shape_of(relation regclass) returns text
language plpgsql immutable as $$
begin
  return (
    select md5(string_agg(format('%I %s %s', attname, atttypid, attcollation), ',' order by attnum))
    from pg_attribute where attrelid = relation and attnum > 0 and not attisdropped
  );
end $$;

create or replace function trailbook_audit.needs_general_capture(context jsonb) returns boolean
language sql stable
return current_setting('trailbook.has_deleted', true) is not distinct from 'on' or context is not null and (
  context ?| '{created_at,details}' or coalesce(context ->> 'actor_type', '') not in ('user', 'api_key', 'system')
);

-- Records one row the general way, and so leaves no changes to its caller.
create or replace function trailbook_audit.record_update(policy jsonb, context jsonb, old_row jsonb, new_row jsonb)
returns jsonb
language plpgsql as $$
declare
  draft trailbook_audit.entries := trailbook_audit.draft_for(policy, context);
  columns text[] := '{' || btrim(policy ->> 'columns', '[]') || '}';
begin
  perform trailbook_audit.append_entry(entry)
  from trailbook_audit.row_entries(policy, columns, draft, old_row - 'cmin', new_row - 'cmin') entry;
  return '[]';
end $$;

create or replace function trailbook_audit.typed_change(
  policy jsonb, organization text, name text, old anyelement, new anyelement
) returns jsonb
language plpgsql as $$
begin
  return trailbook_audit.diff_column(
    policy, organization, name, coalesce(to_jsonb(old), 'null'), coalesce(to_jsonb(new), 'null')
  );
end $$;

create or replace function trailbook_audit.text_change(name text, old text, new text) returns jsonb
language plpgsql as $$
begin
  if octet_length(old) > 10000 or octet_length(new) > 10000 then
    return trailbook_audit.typed_change('{}', null, name, old, new);
  end if;
  return jsonb_build_object('field', name, 'op', 'update', 'old_value', old, 'new_value', new);
end $$;
