-- A purge or an erasure amends a segment of the search index, where it used to drop it.
alter table trailbook_audit.segments
  -- New with each amendment, so that no cache answers for the old contents. Null before the first.
  add column revision uuid,
  -- How many of its entries were purged. They keep their ordinals, and count towards its size.
  add column removed integer not null default 0,
  -- Whether it has the terms that only an erasure looks up. Older segments do not.
  add column has_erasure_terms boolean not null default false;
