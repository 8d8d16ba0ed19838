-- What holds for the whole installation. It has one row.
create table trailbook_audit.installation (
  is_only boolean primary key default true check (is_only),
  -- The operators' own organization, which also gets the entries that belong to no tenant.
  operator_organization text collate "C",
  -- For the digests that stand for secret keys.
  key_salt uuid not null default gen_random_uuid(),
  -- trailbook.json as it was applied last, and as it is in force for today's tables. Null until `init`.
  declared json,
  config json,
  -- When the application's tables were last compared with those.
  compared_at timestamptz,
  -- The application's tables as they were when those were applied, by which renames are followed.
  known_tables jsonb not null default '{}'
);
insert into trailbook_audit.installation default values;
