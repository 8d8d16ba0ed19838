-- Which record a row is, whose it is, and what it refers to. A relation in a policy names columns of its
-- own table, and one of another table's lookups, which find a record by the values of those columns.

create or replace function trailbook_audit.values_of(columns jsonb, "row" jsonb) returns text[]
language plpgsql immutable strict as $$
declare
  result text[] := '{}';
begin
  for position in 0 .. jsonb_array_length(columns) - 1 loop
    result := result || ("row" ->> (columns ->> position));
  end loop;
  return result;
end $$;

-- A key that is secret is shown as a salted digest.
create or replace function trailbook_audit.record_id(policy jsonb, "row" jsonb) returns text
language plpgsql immutable strict as $$
declare
  id text := "row" ->> (policy -> 'key' ->> 0);
begin
  if policy -> 'key' -> 1 is not null then
    select string_agg(trailbook_audit.escape_part(part, ':'), ':') into id
    from unnest(trailbook_audit.values_of(policy -> 'key', "row")) part;
  end if;
  return coalesce(left(encode(sha256(convert_to((policy ->> 'key_salt') || id, 'UTF8')), 'hex'), 24), id);
end $$;

-- When a cascade deletes a child, its parent is gone already. So a record that others find is remembered
-- from its deletion to the end of the transaction.
create or replace function trailbook_audit.remember_record(
  table_id integer, lookup text, given text[], record trailbook_audit.found_record
) returns void
language plpgsql as $$
declare
  is_first boolean := current_setting('trailbook.remembering', true) is distinct from 'on';
begin
  if is_first then
    perform set_config('trailbook.remembering', 'on', true);
    set constraints trailbook_audit.trailbook_forget deferred;
  end if;
  insert into trailbook_audit.departed values (default, md5(concat(table_id, ' ', lookup, given))::uuid, record, is_first)
  on conflict (transaction_id, digest) do update set record = excluded.record;
end $$;

-- A record that is neither there nor remembered may still be inserted by this transaction.
create or replace function trailbook_audit.recall_record(table_id integer, lookup text, given text[])
returns trailbook_audit.found_record
language plpgsql as $$
begin
  return coalesce((
    select record from trailbook_audit.departed
    where transaction_id = pg_current_xact_id_if_assigned() and digest = md5(concat(table_id, ' ', lookup, given))::uuid
  ), row(null, null, null, null, true)::trailbook_audit.found_record);
end $$;

-- A lookup in any table. Each table's own function is quicker, and calls this once the table has been altered.
create or replace function trailbook_audit.find_record(policy jsonb, lookup text, given text[])
returns trailbook_audit.found_record
language plpgsql as $$
declare
  found_row jsonb;
begin
  begin
    execute format('select trailbook_audit.row_json(record.*) from %s record where %s limit 1', policy ->> 'present_name', (
      select string_agg(format('record.%I = %L', name, given[position]), ' and ')
      from jsonb_array_elements_text(policy -> 'lookups' -> lookup) with ordinality columns (name, position)
    )) into found_row;
  exception when others then
    -- The table or column is gone, the value is of another type, or row-level security objects.
    null;
  end;
  if found_row is null then
    return trailbook_audit.recall_record((policy ->> 'id')::int, lookup, given);
  end if;
  return trailbook_audit.identify(policy, found_row);
end $$;

-- The record that a row refers to. Null if it refers to none.
create or replace function trailbook_audit.follow(relation jsonb, "row" jsonb) returns trailbook_audit.found_record
language plpgsql strict as $$
declare
  given text[] := trailbook_audit.values_of(relation -> 'columns', "row");
  record trailbook_audit.found_record;
begin
  if array_position(given, null) is not null then
    return null;
  end if;
  execute format('select * from trailbook_capture.find_%s($1, $2)', relation ->> 'id') into record using relation ->> 'lookup', given;
  return record;
end $$;

-- A record's name, unless that would show one tenant's data to another.
create or replace function trailbook_audit.name_for(record trailbook_audit.found_record, reader text, operator text) returns text
language sql immutable
return case when (record).organization is null or reader in ((record).organization, operator) then (record).name end;

-- The names of the records with these keys, as one organization may see them.
create or replace function trailbook_audit.name_all(relation jsonb, ids text[], organization text, operator text)
returns table (id text, name text)
language plpgsql as $$
begin
  return query execute format(
    'select id, trailbook_audit.name_for(trailbook_capture.find_%s($1, $2 || id), $4, $5) from unnest($3) id', relation ->> 'id'
  ) using relation ->> 'lookup', case when relation -> 'columns' -> 1 is null then '{}' else array[organization] end,
    ids, organization, operator;
end $$;

-- The tenant that a row's paths lead to. If they lead to different ones, it is not known.
create or replace function trailbook_audit.agreed_tenant(ends trailbook_audit.found_record[]) returns trailbook_audit.found_record
language plpgsql immutable as $$
declare
  unknown trailbook_audit.found_record := row(null, null, null, null, false);
  result trailbook_audit.found_record := unknown;
  one trailbook_audit.found_record;
begin
  foreach one in array ends loop
    if one.organization <> result.organization then
      return unknown;
    end if;
    result.organization := coalesce(result.organization, one.organization);
    result.is_unsettled := result.is_unsettled or one.is_unsettled is true;
  end loop;
  result.is_unsettled := result.is_unsettled and result.organization is null;
  return result;
end $$;

create or replace function trailbook_audit.identify(policy jsonb, "row" jsonb) returns trailbook_audit.found_record
language plpgsql strict as $$
declare
  record trailbook_audit.found_record;
  shown text[] := array(select jsonb_array_elements_text(coalesce(policy -> 'name_parts', '[]') || coalesce(policy -> 'name', '[]')));
begin
  -- With no tenant column its name is empty, and under that key row_json keeps its notes.
  record.organization := coalesce(policy ->> 'organization', nullif("row" ->> nullif(policy ->> 'tenant', ''), ''));
  if record.organization is null and policy ? 'relations' then
    record := trailbook_audit.agreed_tenant(array(
      select trailbook_audit.follow(path, "row") from jsonb_path_query(policy, '$.relations[*] ? (@.is_path == true)') path
    ));
  end if;
  record.id := trailbook_audit.record_id(policy, "row");
  record.workspace := "row" ->> (policy ->> 'workspace');
  if not exists (select from unnest(shown) name where policy -> 'rules' -> name ? 'secret') then
    record.name := coalesce(
      nullif(array_to_string(array_remove(trailbook_audit.values_of(policy -> 'name_parts', "row"), ''), ' '), ''),
      "row" ->> (policy ->> 'name')
    );
    if policy -> 'rules' -> shown[1] ? 'keep' is not true then
      record.name := trailbook_audit.without_secrets(record.name);
    end if;
  end if;
  record.name := left(coalesce(record.name, trailbook_audit.name_for(
    trailbook_audit.follow(jsonb_path_query_first(policy, '$.relations[*] ? (@.gives_name == true)'), "row"),
    coalesce(record.organization, policy ->> 'fallback'), policy ->> 'fallback'
  )), 500);
  return record;
end $$;

-- The part of a column's rule that names the records which its old and new values refer to.
create or replace function trailbook_audit.labels(
  old trailbook_audit.found_record, new trailbook_audit.found_record, organization text, operator text
) returns jsonb
language sql stable
return jsonb_build_object('labels', jsonb_strip_nulls(jsonb_build_object(
  'old_label', trailbook_audit.name_for(old, organization, operator),
  'new_label', trailbook_audit.name_for(new, organization, operator)
)));

create or replace function trailbook_audit.with_labels(policy jsonb, old_row jsonb, new_row jsonb, organization text) returns jsonb
language plpgsql as $$
declare
  relation jsonb;
  name text;
begin
  for relation in select jsonb_path_query(policy, '$.relations[*] ? (@.is_label == true)') loop
    name := relation -> 'columns' ->> -1;
    continue when old_row -> name = new_row -> name;
    policy := jsonb_set(policy, array['rules', name], coalesce(policy -> 'rules' -> name, '{}') || trailbook_audit.labels(
      trailbook_audit.follow(relation, old_row), trailbook_audit.follow(relation, new_row), organization, policy ->> 'fallback'
    ));
  end loop;
  return policy;
end $$;

create or replace function trailbook_audit.make_parent(type text, id text, name text) returns jsonb
language sql stable
return jsonb_build_object('resource_type', type, 'resource_id', id, 'resource_name', name);

-- A row that changes parent shows in the history of the one it left and of the one it joined.
create or replace function trailbook_audit.add_parents(
  parents jsonb, type text, sides trailbook_audit.found_record[], organization text, operator text
) returns jsonb
language plpgsql stable as $$
declare
  side trailbook_audit.found_record;
  parent jsonb;
begin
  foreach side in array sides loop
    continue when side.id is null;
    parent := jsonb_build_array(trailbook_audit.make_parent(
      type, trailbook_audit.indexable(side.id, 2000), trailbook_audit.name_for(side, organization, operator)
    ));
    if parents @> parent is not true then
      parents := coalesce(parents, '[]') || parent;
    end if;
  end loop;
  return parents;
end $$;

-- Those whom a record reaches through link tables right now, such as the holders of a role.
create or replace function trailbook_audit.add_audience(parents jsonb, policy jsonb, organization text, record_id text)
returns jsonb
language plpgsql as $$
declare
  path record;
  ids text[];
begin
  if not policy ? 'audience' then
    return parents;
  end if;
  for path in select * from jsonb_to_recordset(policy -> 'audience') paths (target jsonb, query text) loop
    begin
      execute format('select array(%s limit 10000)::text[]', format(path.query, organization, record_id)) into ids;
    exception when syntax_error_or_access_rule_violation or data_exception then
      -- A link table has been altered since the query was written.
      continue;
    end;
    parents := coalesce(parents, '[]') || to_jsonb(array(
      select trailbook_audit.make_parent(path.target ->> 'type', id, name)
      from trailbook_audit.name_all(path.target, ids, organization, policy ->> 'fallback')
    ));
  end loop;
  return (select jsonb_agg(distinct parent) from jsonb_array_elements(parents) parent);
end $$;
