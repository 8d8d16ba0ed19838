-- Undoing an entry about an application's table. The server's role has no rights on those tables. It names
-- an entry and some of its fields, and every value that is written comes from the trail.

-- A JSON value with the member at `path` set, or removed if `member` is null.
create or replace function trailbook_audit.with_member(whole jsonb, path text[], member jsonb) returns jsonb
language plpgsql as $$
declare
  child jsonb;
begin
  if path = '{}' then
    return member;
  elsif jsonb_typeof(whole) not in ('object', 'null') then
    perform trailbook_audit.refuse_undo(format('What held "%s" is no longer an object. Revert the later change first.', path[1]));
  end if;
  whole := coalesce(nullif(whole, 'null'), '{}');
  child := trailbook_audit.with_member(whole -> path[1], path[2:], member);
  -- An object that a removal empties goes too. Had it been empty before, the trail would have recorded {}.
  return case when child is null or member is null and child = '{}' then whole - path[1] else whole || jsonb_build_object(path[1], child) end;
end $$;

-- The columns that `steps` touch, as they are once those are taken back from `row`. Removals come last.
create or replace function trailbook_audit.rolled_back("row" jsonb, steps jsonb) returns jsonb
language plpgsql as $$
declare
  step jsonb;
  name text;
  result jsonb := '{}';
begin
  for step in select value from jsonb_array_elements(steps) where value ? 'path' and value ->> 'obstacle' is null order by value ->> 'op' = 'add' loop
    name := step ->> 'column';
    result := result || jsonb_build_object(name, trailbook_audit.with_member(
      coalesce(result -> name, "row" -> name), array(select jsonb_array_elements_text(step -> 'path')),
      case when step ->> 'op' <> 'add' then step -> 'old_value' end
    ));
  end loop;
  return result;
end $$;

-- Locks the row with this identity. Null if there is none.
create or replace function trailbook_audit.lock_row(policy jsonb, identity jsonb) returns jsonb
language plpgsql as $$
declare
  found_rows jsonb[];
begin
  execute format(
    'select array(select trailbook_audit.row_json(record.*) from %s record where %s limit 2 for no key update)',
    policy ->> 'table', trailbook_audit.matching(identity)
  ) into found_rows;
  if cardinality(found_rows) > 1 then
    perform trailbook_audit.refuse_undo('Several rows have this record''s key.');
  end if;
  return found_rows[1];
end $$;

-- Refuses what cannot be undone at all. Otherwise it locks the record, and gives a step for each change.
create or replace function trailbook_audit.prepare_undo(
  organization text, entry_id uuid, out entry trailbook_audit.entries, out policy jsonb, out identity jsonb, out present jsonb, out steps jsonb
) language plpgsql as $$
declare
  former jsonb;
  unfilled text;
begin
  select * into entry from trailbook_audit.known_entries()
  where organization_id = organization and id = entry_id and operation in ('update', 'delete', 'link') and module ~ '^database(\.|$)';
  policy := trailbook_audit.undo_policy(entry.resource_type);
  if entry.id is null then
    perform trailbook_audit.refuse_undo('Only an update, a deletion or a change of a list can be undone.');
  elsif policy is null then
    perform trailbook_audit.refuse_undo(format('Undo is off for %s. Allow it with "undo": true in trailbook.json.', entry.resource_type));
  elsif entry.details -> 'moved' = 'true' then
    perform trailbook_audit.refuse_undo('This record was not deleted: it moved to another tenant. Move it back in the application.');
  elsif exists (select from trailbook_audit.table_events(policy, policy ->> 'fallback') where action in ('attached', 'dropped') and id > entry_id) then
    perform trailbook_audit.refuse_undo('The table has been replaced or out of audit since, so this entry may not be about its rows.');
  elsif exists (select from trailbook_audit.table_events(policy, policy ->> 'fallback') where details ? 'former_key' and id > entry_id) then
    perform trailbook_audit.refuse_undo('The table has had another key since, so this entry''s id may be another row''s.');
  end if;
  perform trailbook_audit.demand_current_capture(policy);
  identity := trailbook_audit.identity_of(policy, entry);
  present := trailbook_audit.lock_row(policy, identity);
  if entry.operation <> 'delete' and (present is null or trailbook_audit.organization_of(policy, present) <> organization) then
    perform trailbook_audit.refuse_undo('This record has been deleted, has another key, or belongs to another tenant now.');
  elsif entry.operation = 'delete' and present is not null then
    perform trailbook_audit.refuse_undo('This record has been restored already, or another has its key.');
  elsif entry.operation = 'link' then
    steps := jsonb_build_array(trailbook_audit.list_step(policy, entry, entry.changes -> 0));
    return;
  end if;

  steps := trailbook_audit.column_steps(policy, entry);
  former := coalesce(present, identity) || trailbook_audit.rolled_back(null, jsonb_path_query_array(steps, 'strict $[*] ? (@.path.size() == 0)'));
  select coalesce(jsonb_agg(step || jsonb_build_object('obstacle', coalesce(
    step ->> 'obstacle',
    case when present -> '' ->> (step ->> 'column') = 'text' then 'Its present value cannot be read as JSON.' end,
    -- Half of a JSON value is not restored.
    (select min(other ->> 'obstacle') from jsonb_array_elements(steps) other where present is null and other -> 'column' = step -> 'column'),
    (select min(trailbook_audit.reference_obstacle(policy, relation, former, organization))
     from jsonb_path_query(policy, '$.relations[*] ? (@.is_label == true)') relation where relation -> 'columns' -> -1 = step -> 'column')
  )) order by position), '[]') into steps from jsonb_array_elements(steps) with ordinality listed (step, position);
  if present is not null then
    return;
  end if;

  former := identity || trailbook_audit.rolled_back(null, steps);
  unfilled := trailbook_audit.unfilled_column(policy, former);
  if unfilled is not null then
    perform trailbook_audit.refuse_undo(format('This record cannot be restored without its %s. %s', unfilled, coalesce(
      (select min(step ->> 'obstacle') from jsonb_array_elements(steps) step where step ->> 'column' = unfilled), 'The trail does not have it.'
    )));
  elsif trailbook_audit.organization_of(policy, former) <> organization then
    perform trailbook_audit.refuse_undo('What this record belonged to has been deleted, or belongs to another tenant. Restore that first.');
  elsif policy @? '$.relations[*].is_path' and policy ->> 'tenant' in (select name from trailbook_audit.columns_of(policy) where not is_required) then
    perform trailbook_audit.refuse_undo(format('The trail does not say whether its %s was set.', policy ->> 'tenant'));
  elsif exists (select from pg_inherits join pg_class on oid = inhparent where oid = to_regclass(policy ->> 'table') and relkind = 'r') then
    perform trailbook_audit.refuse_undo('Other tables inherit from this one, and the trail does not say which of them held the record.');
  end if;
  -- The lists that were emptied with it have entries of the same instant.
  steps := steps || to_jsonb(array(
    select trailbook_audit.list_step(policy, entry, lost.changes -> 0) from trailbook_audit.known_entries() lost
    where lost.organization_id = organization and lost.resource_id = entry.resource_id and lost.created_at = entry.created_at
      and lost.resource_type = entry.resource_type and lost.module = entry.module and lost.operation = 'link'
      and lost.id < entry.id and lost.changes -> 0 -> 'new_ids' = '[]'
  ));
end $$;

-- For the preview. The record stays locked until the transaction ends.
create or replace function trailbook_audit.inspect_undo(organization text, entry_id uuid) returns jsonb
language sql security definer set search_path = pg_catalog, pg_temp set row_security = off set timezone = 'UTC' as $$
  select jsonb_build_object(
    'steps', steps, 'softDelete', policy -> 'soft_delete',
    'now', trailbook_audit.current_record(organization, (entry).resource_type, (entry).resource_id, 'application')
  ) from trailbook_audit.prepare_undo(organization, entry_id)
$$;

-- The application's own triggers run in this statement, and may name its tables without their schema.
create or replace function trailbook_audit.run_as_application(policy jsonb, statement text, given jsonb) returns void
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  perform set_config('search_path', format('pg_catalog, %I, public, pg_temp', (parse_ident(policy ->> 'table'))[1]), true);
  execute statement using given;
end $$;

-- Updates the row with this identity, or with none inserts one. `json_nulls` are the columns whose null is JSON's own.
create or replace function trailbook_audit.write_row(policy jsonb, identity jsonb, given jsonb, json_nulls text[]) returns void
language plpgsql as $$
declare
  names text;
  source text;
begin
  select string_agg(quote_ident(name), ', '), format(
    'select %s from pg_catalog.jsonb_to_record($1) given (%s)',
    string_agg(case when not given ? name then 'pg_catalog.now()' when name = any (json_nulls) then '''null''::' || type else 'given.' || quote_ident(name) end, ', '),
    string_agg(format('%I %s', name, type), ', ') filter (where given ? name)
  ) into names, source
  from trailbook_audit.columns_of(policy)
  -- Prisma, and not the database, fills in the time of the last update.
  where not is_generated and (given ? name or is_time and case when identity is null then is_required and not has_default
    else policy -> 'ignored' ? name and name ~* '^(updated|modified)_?(at|on)$' end);
  perform trailbook_audit.run_as_application(policy, case when identity is null
    then format('insert into %s (%s) overriding system value %s', policy ->> 'table', names, source)
    else format('update %s record set (%s) = (%s) where %s', policy ->> 'table', names, source, trailbook_audit.matching(identity))
  end, given);
end $$;

-- Takes out what a change added to a list and puts back what it removed, leaving later changes be.
create or replace function trailbook_audit.write_list(list jsonb, entry trailbook_audit.entries, step jsonb) returns void
language plpgsql as $$
declare
  item text;
begin
  for item in select jsonb_array_elements_text(step -> 'came') loop
    perform trailbook_audit.run_as_application(list, format(
      'delete from %s record where %s', list ->> 'table', trailbook_audit.matching(trailbook_audit.link_row(list, entry, item))
    ), null);
  end loop;
  for item in select jsonb_array_elements_text(step -> 'went') except select jsonb_array_elements_text(step -> 'missing') loop
    if trailbook_audit.lock_row(list, trailbook_audit.link_row(list, entry, item)) is null then
      perform trailbook_audit.write_row(list, null, trailbook_audit.link_row(list, entry, item), '{}');
    end if;
  end loop;
end $$;

-- Reverts the given fields of an entry, or restores all that it can of a deletion.
create or replace function trailbook_audit.apply_undo(organization text, entry_id uuid, fields text[]) returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp set row_security = off set timezone = 'UTC' as $$
declare
  undo record;
  context jsonb := trailbook_audit.sent_context();
  is_deleted boolean;
  chosen jsonb;
  given jsonb;
  written jsonb;
  obstacle text;
begin
  if context ->> 'user_id' is null then
    perform trailbook_audit.refuse_undo('An undo needs a user.');
  end if;
  select * into undo from trailbook_audit.prepare_undo(organization, entry_id);
  is_deleted := undo.present is null;
  chosen := to_jsonb(array(
    select step from jsonb_array_elements(undo.steps) step where step ->> 'obstacle' is null and (is_deleted or step ->> 'field' = any (fields))
  ));
  if not is_deleted and (chosen = '[]' or jsonb_array_length(chosen) <> cardinality(fields)) then
    perform trailbook_audit.refuse_undo('Choose fields that can be reverted.');
  end if;

  -- With the entry's organization in the context, capture refuses any write that reaches another's rows.
  perform trailbook_audit.set_context(context - '{match,created_at}'::text[] || jsonb_build_object(
    'organization_id', organization, 'model', undo.policy -> 'model',
    'operations', array[case when is_deleted then 'insert' else 'update' end],
    'action', case when is_deleted or (undo.entry).action = 'deleted' then 'restored' else 'reverted' end,
    'details', coalesce(nullif(context -> 'details', 'null'), '{}') || jsonb_build_object('undoes', entry_id)
  ));
  given := case when is_deleted then undo.identity else '{}' end || trailbook_audit.rolled_back(undo.present, chosen);
  if given <> '{}' then
    perform trailbook_audit.write_row(undo.policy, case when not is_deleted then undo.identity end, given, array(
      select step ->> 'column' from jsonb_array_elements(chosen) step where step ->> 'json_null' = 'old'
    ));
  end if;
  perform trailbook_audit.write_list(trailbook_audit.list_policy(undo.policy, step ->> 'field'), undo.entry, step)
  from jsonb_array_elements(chosen) step where step ? 'went';

  -- Some of the fields alone, a default or a trigger can make a row that the preview did not see.
  written := trailbook_audit.lock_row(undo.policy, undo.identity);
  select min(trailbook_audit.reference_obstacle(undo.policy, relation, written, organization)) into obstacle
  from jsonb_path_query(undo.policy, '$.relations[*] ? (@.is_label == true)') relation
  where trailbook_audit.values_of(relation -> 'columns', written) is distinct from trailbook_audit.values_of(relation -> 'columns', undo.present);
  if written is null or obstacle is not null or trailbook_audit.organization_of(undo.policy, written) <> organization then
    perform trailbook_audit.refuse_undo(coalesce(obstacle, 'The record would no longer belong to this tenant.'));
  end if;
  -- At the commit, deferred triggers would run as the server's role.
  perform trailbook_audit.run_as_application(undo.policy, 'set constraints all immediate', null);
  perform trailbook_audit.set_context(context);
end $$;
