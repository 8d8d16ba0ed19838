-- The users who run the installation, and may read every tenant. It is in this schema so that the
-- server's role cannot write to it: only the command line makes an operator.
create table trailbook_audit.operators (
  user_id uuid primary key references trailbook.users (id) on delete cascade
);
