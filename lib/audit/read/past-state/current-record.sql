-- A record as it is now, in the form of the changes that creating it would record, so that past
-- states can be rolled back from it and secrets are no more visible than in the trail.
-- Null if there is no such record, and the string "hidden" if the table's rows cannot be read.
-- With no source, a type that is shared means Trailbook's own.
create or replace function trailbook_audit.current_record(organization text, type text, id text, source text default null)
returns jsonb
language plpgsql security definer
set search_path = pg_catalog, pg_temp
set row_security = off
set timezone = 'UTC'
set datestyle = 'ISO'
as $$
declare
  audited jsonb;
  conditions text;
  found_row jsonb;
  changes jsonb;
  list jsonb;
  items text[];
begin
  select trailbook_audit.follow_renames(policy, to_regclass(name)) into audited from trailbook_audit.audited_tables
  where lower(policy ->> 'type' collate "C") = lower(type collate "C") and to_regclass(name) is not null
    and coalesce(policy -> 'attached' ->> 'root', name) = name and dropped_at is null
    and coalesce(policy ? 'attached' = (source = 'application'), true)
  order by policy ? 'attached' limit 1;
  if audited is null then
    return null;
  end if;

  -- Column by column, with the tenant, so that the primary key's index finds the row.
  select string_agg(format('record.%I = %L', name, value), ' and ') into conditions from (
    select audited -> 'key' ->> 0, id where audited -> 'key' -> 1 is null
    union all
    select audited -> 'key' ->> (position::int - 1), regexp_replace(part[1], '\\(.)', '\1', 'g')
    from regexp_matches(id || ':', '((?:[^:\\]|\\.)*):', 'g') with ordinality parts (part, position)
    where audited -> 'key' -> 1 is not null
    union all
    select audited ->> 'tenant', organization where audited ->> 'tenant' <> '' and organization <> 'unassigned'
  ) wanted (name, value) where name is not null;

  begin
    execute format(
      'select whole.json from %s record, trailbook_audit.row_json(record.*) whole (json)
       where %s and trailbook_audit.organization_of(%L, whole.json, null) = %L',
      audited ->> 'table', coalesce(conditions, 'false'), audited, organization
    ) into found_row;
  exception when data_exception or undefined_column then
    -- The id is not of the key's type, or the key has been dropped.
    return null;
  when insufficient_privilege then
    -- Row-level security applies even to the owner.
    return '"hidden"';
  end;
  if found_row is null or trailbook_audit.record_id(audited -> 'key', found_row) <> id then
    return null;
  end if;

  changes := trailbook_audit.diff_rows(audited, organization, null, found_row);
  for list in select policy from trailbook_audit.audited_tables where policy -> 'owner' ->> 'table' = audited ->> 'table' loop
    items := trailbook_audit.linked_items(list, organization, id);
    changes := changes || (
      select trailbook_audit.make_change(list ->> 'list', null, names) || jsonb_build_object('new_ids', ids)
      from trailbook_audit.name_items(list -> 'item', organization, items)
    );
  end loop;
  return changes;
end $$;
