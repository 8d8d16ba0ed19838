-- What holds for the whole installation. It has one row.
create table trailbook_audit.installation (
  is_only boolean primary key default true check (is_only),
  -- The operators' own organization, which also gets the entries that belong to no tenant.
  operator_organization text collate "C",
  -- For the digests that stand for secret keys.
  key_salt uuid not null default gen_random_uuid(),
  -- The policies in force, as trailbook.json has them. Null until `init`.
  config json,
  -- When the application's tables were last compared with those.
  compared_at timestamptz,
  -- The application's tables as they were when those were applied, by which renames are followed.
  known_tables jsonb not null default '{}'
);
insert into trailbook_audit.installation default values;
