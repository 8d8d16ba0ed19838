-- What holds for the whole installation. It has one row.
create table trailbook_audit.installation (
  is_only boolean primary key default true check (is_only),
  -- A store and its application's database have the same one.
  id uuid not null default gen_random_uuid(),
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

-- The users who run the installation, and may read every tenant. It is in this schema so that the
-- server's role cannot write to it: only the command line makes an operator.
create table trailbook_audit.operators (
  user_id uuid primary key references trailbook.users (id) on delete cascade
);

-- In the tables retention and holds, the organization '' stands for every tenant.

-- A tenant that goes back to a shorter default keeps a row, so that it too waits its week.
alter table trailbook_audit.retention add column follows_default boolean not null default false;
