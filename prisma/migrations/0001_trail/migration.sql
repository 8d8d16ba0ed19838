-- The trail's tables. Its functions and triggers are in lib/audit/capture/sql.

create schema if not exists trailbook_audit;

create table trailbook_audit.migrations (
  name text primary key,
  applied_at timestamptz not null default now()
);

-- No foreign keys: history outlives its subjects. Identifiers are text so that any key type fits,
-- and use the C collation because they are only ever compared for equality.
create table trailbook_audit.entries (
  -- A version 7 UUID that carries microseconds, so it orders the entries of one millisecond.
  id uuid not null,
  created_at timestamptz(3) not null,
  -- When another service says that it happened.
  occurred_at timestamptz(3),
  organization_id text collate "C" not null,
  workspace_id text collate "C",
  module text collate "C" not null,
  resource_type text collate "C" not null,
  resource_id text collate "C" not null,
  resource_name text,
  -- Other records in whose history this entry shows. Null when there are none.
  parents jsonb,
  action text collate "C" not null,
  -- What happened to the row, whatever the action is called: insert, update, delete or link.
  -- Null for an event that changed no row. Only triggers can set it.
  operation text collate "C",
  actor_type text collate "C" not null,
  user_id text collate "C",
  user_name text,
  user_email text,
  user_role text,
  impersonator_id text collate "C",
  impersonator_name text,
  -- The role that was logged in to PostgreSQL. Unlike the actor, a client cannot choose it.
  database_role text not null,
  changes jsonb not null,
  reason text,
  approval_status text,
  ip text collate "C",
  user_agent text,
  request_id text collate "C",
  session_id text collate "C",
  country text collate "C",
  region text,
  city text,
  -- Further metadata, such as the filter of an export.
  details jsonb,
  -- Null means forever.
  retention_days integer,
  -- Ids rise, so with them in front a new key goes at the end and leaves full pages behind it. Led by
  -- the organization, the index is half empty. It is still in the key, as sharding requires.
  primary key (id, organization_id)
);

-- Each of these costs every write. All other filters go through the search index, at the end of this file.
create index entries_by_time on trailbook_audit.entries (organization_id, created_at, id);
create index entries_by_record on trailbook_audit.entries (organization_id, resource_id, created_at, id);
create index entries_by_parent on trailbook_audit.entries using gin (parents jsonb_path_ops)
  where parents is not null;

-- Changes to link tables wait here until their transaction commits, and never outlive it.
create unlogged table trailbook_audit.pending_links (
  transaction_id xid8 not null default pg_current_xact_id(),
  position bigint generated always as identity,
  policy jsonb not null,
  context jsonb not null,
  links jsonb not null,
  primary key (transaction_id, position)
);

-- The tables that should have triggers, so that a missing one can be told from a new table.
create table trailbook_audit.audited_tables (
  name text primary key,
  policy jsonb not null
);

-- Entries that wait for the sealer. A queue, since neither ids nor times are in commit order.
create table trailbook_audit.unsealed (
  id uuid,
  organization_id text collate "C",
  primary key (organization_id, id)
) with (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 2000, vacuum_truncate = false);

-- Each organization's Merkle log. Nothing here is trusted unless the signing key vouches for it.
create table trailbook_audit.logs (
  organization_id text collate "C" primary key,
  -- Counts up when a log has to start over under a new origin, after a backup is restored.
  epoch integer not null default 1,
  size bigint not null default 0,
  root bytea,
  -- A MAC of the above. The tree is signed only once it has been committed.
  tag bytea,
  checkpoint text,
  checkpoint_size bigint not null default 0,
  signed_at timestamptz(3),
  -- Why the sealer will not go on, if it will not.
  problem text,
  last_check jsonb
);

-- A leaf outlives its entry, so that the tree still adds up after a purge.
create table trailbook_audit.leaves (
  position bigint not null,
  entry_id uuid not null,
  backdated boolean not null,
  organization_id text collate "C" not null,
  hash bytea not null,
  -- The roots of the subtrees of 16, 32, 64… leaves that end here.
  nodes bytea,
  -- What the salts of the entry's erasable parts are derived from. An erasure replaces it with the
  -- salts that are still needed, and notes each erased part's commitment.
  seed bytea,
  salts jsonb,
  erased jsonb,
  purged_by uuid,
  primary key (organization_id, position),
  unique (entry_id, organization_id)
);

create index leaves_erased on trailbook_audit.leaves (organization_id, position) where erased is not null;

-- An organization with no row keeps its entries forever, as does a null period.
create table trailbook_audit.retention (
  organization_id text collate "C" primary key,
  days integer check (days >= 30),
  -- A shorter period, and when it takes over.
  next_days integer check (next_days >= 30),
  next_from timestamptz(3),
  check ((next_days is null) = (next_from is null))
);

create table trailbook_audit.holds (
  id uuid not null default gen_random_uuid(),
  organization_id text collate "C" not null,
  name text not null,
  reason text not null,
  kind text not null check (kind in ('organization', 'actor', 'record')),
  subject_id text collate "C" check ((subject_id is null) = (kind = 'organization')),
  placed_at timestamptz(3) not null,
  primary key (organization_id, id)
);

-- When each daily job last ran, so that restarts and other instances keep to one run a day.
create table trailbook_audit.jobs (
  name text primary key,
  ran_at timestamptz not null
);

-- What other services have sent already. Their keys are hashed, as they may hold personal data.
create table trailbook_audit.idempotency_keys (
  organization_id text collate "C",
  key_digest bytea,
  entry_id uuid not null,
  primary key (organization_id, key_digest)
);

-- The search index; see lib/audit/search-index. It is derived from the entries, and a time that no
-- segment covers is read from them instead. A segment is never changed, only dropped.
create table trailbook_audit.segments (
  organization_id text collate "C",
  id uuid,
  -- It has every entry from starts_at up to, but not at, ends_at.
  starts_at timestamptz(3) not null,
  ends_at timestamptz(3) not null check (ends_at > starts_at),
  size integer not null,
  is_full boolean not null,
  primary key (organization_id, id)
);

create index segments_by_time on trailbook_audit.segments (organization_id, ends_at);

create table trailbook_audit.segment_parts (
  organization_id text collate "C",
  segment_id uuid,
  name text collate "C",
  data bytea not null,
  primary key (organization_id, segment_id, name),
  foreign key (organization_id, segment_id) references trailbook_audit.segments on delete cascade
);

-- A segment's terms in order, some dozens to a row, each with the entries that have it.
create table trailbook_audit.segment_terms (
  organization_id text collate "C",
  segment_id uuid,
  last_term text collate "C",
  terms text[] collate "C" not null,
  -- Where each term's part of the postings starts, and where the last one ends.
  offsets integer[] not null,
  postings bytea not null,
  primary key (organization_id, segment_id, last_term),
  foreign key (organization_id, segment_id) references trailbook_audit.segments on delete cascade
);
