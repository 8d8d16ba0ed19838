-- In the tables retention and holds, the organization '' stands for every tenant.

-- A tenant that goes back to a shorter default keeps a row, so that it too waits its week.
alter table trailbook_audit.retention add column follows_default boolean not null default false;
