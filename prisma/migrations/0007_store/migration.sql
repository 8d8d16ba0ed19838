-- The trail may be kept in a store, apart from the application's database. See lib/audit/store.

-- In a store: the one row about the application's database.
create table trailbook_audit.source (
  is_only boolean primary key default true check (is_only),
  -- An existing trail is being copied here, and is not whole yet.
  is_filling boolean not null default false,
  -- The oids of that database and of one of its tables, which a dump and restore changes.
  oids text,
  -- Its outbox.moved_at as last seen. An earlier time there means that a backup was restored.
  moved_at timestamptz,
  -- Every entry from before this time has arrived.
  delivered_until timestamptz not null default '-infinity',
  tenant_type text,
  -- Of the types that were last copied from there.
  types_digest text
);

-- In the application's database: the one row about its store.
create table trailbook_audit.outbox (
  is_only boolean primary key default true check (is_only),
  moved_at timestamptz not null default now(),
  -- What capture needs to know of Trailbook's own tables.
  modules text[] not null default '{}',
  organizations text[] not null default '{}'
);

-- Entries that have left for the store, and are back for as long as an undo needs them.
create unlogged table trailbook_audit.lent_entries (
  loan uuid not null,
  lent_at timestamptz not null default now(),
  entry jsonb not null
);

-- The leaves that were purged or erased while their trail was being copied to a store.
create table trailbook_audit.amended_leaves (
  organization_id text collate "C",
  position bigint,
  primary key (organization_id, position)
);
