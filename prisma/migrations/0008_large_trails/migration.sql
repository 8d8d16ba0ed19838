-- The sealer and the indexer poll through these, so that idle logs cost them nothing.
create index logs_unsigned on trailbook_audit.logs (organization_id)
  where size <> checkpoint_size or problem is not null;
create index logs_by_signing on trailbook_audit.logs (signed_at);

-- A purge or an erasure amends a segment of the search index, where it used to drop it.
alter table trailbook_audit.segments
  -- New with each amendment, so that no cache answers for the old contents. Null before the first.
  add column revision uuid,
  -- How many of its entries were purged. They keep their ordinals, and count towards its size.
  add column removed integer not null default 0,
  -- Whether it has the terms that only an erasure looks up. Older segments do not.
  add column has_erasure_terms boolean not null default false;

-- New rows have their terms deflated, and neither of the arrays; see lib/audit/read/search-index/term-rows.ts.
alter table trailbook_audit.segment_terms
  add column packed_terms bytea,
  alter column terms drop not null,
  alter column offsets drop not null;

-- An empty trail gets the smaller indexes here. Any other gets the same ones from lib/db/upgrade/steps.ts,
-- which explains them, while writes go on.
do $$
begin
  if exists (select from trailbook_audit.entries) or exists (select from trailbook_audit.leaves) then
    return;
  end if;
  alter index trailbook_audit.entries_pkey set (fillfactor = 98);
  drop index trailbook_audit.entries_by_record;
  create index entries_by_resource on trailbook_audit.entries (resource_id, organization_id, (operation = 'delete'));
  create index entries_of_tenant on trailbook_audit.entries (organization_id, created_at, id)
    where (resource_id = organization_id) is true;
  alter table trailbook_audit.leaves drop constraint leaves_entry_id_organization_id_key;
  create index leaves_by_entry on trailbook_audit.leaves (entry_id);

  -- Until the first ANALYZE, the planner would expect many leaves for one entry, and read a tenant's
  -- whole log for each. The statistics of these rows outlast them.
  insert into trailbook_audit.leaves (organization_id, position, entry_id, backdated, hash)
  select '', position, gen_random_uuid(), false, '' from generate_series(1, 10) position;
  analyze trailbook_audit.leaves (entry_id);
  truncate trailbook_audit.leaves;
end $$;
