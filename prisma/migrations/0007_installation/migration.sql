-- What holds for the whole installation. It has one row.
create table trailbook_audit.installation (
  is_only boolean primary key default true check (is_only),
  -- The operators' own organization, which also gets the entries that belong to no tenant.
  operator_organization text collate "C",
  -- The policies in force, as trailbook.json has them. Null until `init`.
  config jsonb,
  -- The application's tables as they were when those were applied, by which renames are followed.
  known_tables jsonb not null default '{}'
);
insert into trailbook_audit.installation default values;
