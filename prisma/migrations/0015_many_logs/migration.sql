-- The sealer and the indexer poll through these, so that idle logs cost them nothing.
create index logs_unsigned on trailbook_audit.logs (organization_id)
  where size <> checkpoint_size or problem is not null;
create index logs_by_signing on trailbook_audit.logs (signed_at);
