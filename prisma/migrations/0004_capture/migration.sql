-- The types of all tables that were ever attached. A detached table's entries stay, and must still be
-- told from those of Trailbook's own type of the same name.
create table trailbook_audit.attached_types (
  type text collate "C" primary key
);

insert into trailbook_audit.attached_types
select distinct policy ->> 'type' from trailbook_audit.audited_tables where policy ? 'attached';

-- Each gains an argument.
drop function if exists trailbook_audit.latest_entry(text, text, text);
drop function if exists trailbook_audit.current_record(text, text, text);

-- Capture moves from shared statement triggers to row triggers that are written for each table.

alter table trailbook_audit.audited_tables
  -- Names the table's functions, and outlasts a rename.
  add id integer generated always as identity unique,
  -- The table as its capture was last written for it. Null until the triggers are installed.
  add installed jsonb,
  -- The last time at which all its writes were known to be captured. Null if there is no such time.
  add checked_at timestamptz,
  -- What is wrong and has not been mended yet.
  add fault text,
  add repairs integer not null default 0,
  -- A dropped table keeps its policy, in case it comes back.
  add dropped_at timestamptz;

-- A row waits here between its deletion from one partition and its insertion into another.
create unlogged table trailbook_audit.pending_moves (
  transaction_id xid8 not null default pg_current_xact_id(),
  place text,
  table_name text not null,
  old_row jsonb not null,
  primary key (transaction_id, place)
);

-- What a row's entry needs to know of a record. It is unsettled while its tenant is unknown only because
-- a row on the way there is missing.
create type trailbook_audit.found_record as (organization text, id text, name text, workspace text, is_unsettled boolean);

-- Records that the running transaction has deleted, by a digest of how they are looked up.
create unlogged table trailbook_audit.departed (
  transaction_id xid8 not null default pg_current_xact_id(),
  digest uuid,
  record trailbook_audit.found_record,
  is_first boolean not null,
  primary key (transaction_id, digest)
);

-- Changes that are recorded as their transaction commits.
create unlogged table trailbook_audit.pending_rows (
  transaction_id xid8 not null default pg_current_xact_id(),
  position bigint generated always as identity,
  policy jsonb not null,
  old_row jsonb,
  new_row jsonb,
  context jsonb not null,
  moment timestamptz not null,
  -- For a deleted link, a digest of its ends.
  link text,
  primary key (transaction_id, position)
);
create index on trailbook_audit.pending_rows (transaction_id, link) where link is not null;

-- References are now declared as relations, and Trailbook's own tables get theirs as it starts. A table
-- that it no longer declares stays audited, as plain rows.
update trailbook_audit.audited_tables set policy = case
  when policy ? 'list' then jsonb_build_object(
    'table', name, 'model', policy -> 'list', 'type', policy -> 'list', 'module', policy -> 'owner' -> 'module',
    'tenant', policy -> 'tenant', 'key', jsonb_build_array(policy -> 'owner_column', policy -> 'item_column'),
    'columns', '[]'::jsonb, 'ignored', jsonb_build_array(policy -> 'tenant'), 'rules', '{}'::jsonb
  )
  else policy - '{parents,audience}'::text[] || jsonb_build_object('rules', (
    select coalesce(jsonb_object_agg(key, value), '{}') from jsonb_each(policy -> 'rules') where not value ? 'references'
  ))
end where not policy ? 'attached';

-- A partition now gets its triggers from its parent.
delete from trailbook_audit.audited_tables where policy -> 'attached' ->> 'root' <> name;

-- A table that was renamed is listed under its old name, which the argument of its triggers has too.
update trailbook_audit.audited_tables audited set name = renamed.name
from (
  select format('"%s"."%s"', replace(nspname, '"', '""'), replace(relname, '"', '""')) as name,
    convert_from(rtrim(tgargs, '\x00'::bytea), 'UTF8') as argument
  from pg_trigger join pg_class on pg_class.oid = tgrelid join pg_namespace on pg_namespace.oid = relnamespace
  where tgname = 'trailbook_insert' and tgfoid = to_regproc('trailbook_audit.capture_rows')
) renamed
where to_regclass(audited.name) is null and strpos(argument, '"table":' || to_json(audited.name)::text) > 0
  and renamed.name not in (select name from trailbook_audit.audited_tables);

-- A trigger that is gone or switched off already is a gap, which the upgrade must not hide.
update trailbook_audit.audited_tables set fault = format('A trigger on %s was missing or disabled.', name)
where to_regclass(name) is not null and 4 > (
  select count(*) from pg_trigger where tgrelid = to_regclass(name) and tgenabled in ('O', 'A')
    and tgname in ('trailbook_insert', 'trailbook_update', 'trailbook_delete', 'trailbook_truncate')
);

-- The functions that are gone or take other arguments now, with their triggers. The new ones are
-- installed in this same transaction.
do $$
declare
  old text;
begin
  -- Named beforehand, since one drop can take others with it.
  foreach old in array array(
    select oid::regprocedure::text from pg_proc where pronamespace = 'trailbook_audit'::regnamespace and proname ~ (
      '^(capture_rows|capture_links|capture_update_\w+|row_entries|record_update|typed_change|text_change|draft_for|'
      'needs_general_capture|check_truncate|precede_deletion|row_parents|add_audience|diff_rows|diff_column|'
      'diff_values|value_change|keep_value|clean_value|is_secret_member|looks_secret|refuse_other_organization|'
      'latest_entry|read_record|record_name|record_id|composite_id|organization_of|make_link|linked_items|name_items|'
      'link_entry|take_pending_links|record_links)$'
    )
  ) loop
    execute format('drop function if exists %s cascade', old);
  end loop;
end $$;

-- Every type and list that a table was ever recorded under, and whether tenants may see it. Entries keep
-- their type when their table is renamed or dropped, and must stay as hidden as they were.
create table trailbook_audit.recorded_types (
  type text collate "C",
  -- The name of a list of that type's records, or empty for the records themselves.
  list text collate "C",
  table_id integer not null,
  is_internal boolean not null,
  primary key (type, list)
);
