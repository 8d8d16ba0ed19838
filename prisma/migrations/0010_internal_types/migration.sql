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
