-- How far the server's own check of each log has got; see lib/audit/integrity/self-check.
create table trailbook_audit.checks (
  organization_id text collate "C" primary key,
  -- JSON, as text so that it keeps the bytes that the tag is of.
  progress text not null,
  -- A MAC of both. Progress without it is not believed.
  tag bytea not null
);

-- Each page that an operator opens asks whether any log failed its last check.
create index logs_failed on trailbook_audit.logs (organization_id)
  where last_check -> 'finding_count' > '0';
