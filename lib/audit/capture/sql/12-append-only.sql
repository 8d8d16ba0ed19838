-- SET LOCAL that also reaches the workers of a Citus cluster. Citus passes on the whole text that a SET
-- came in, other statements included, so it is asked to only for this one.
create or replace function trailbook_audit.set_local(name text, value text) returns void
language plpgsql as $$
begin
  perform set_config('citus.propagate_set_commands', 'local', true);
  execute format('set local %s = %L', name, value);
  perform set_config('citus.propagate_set_commands', 'none', true);
end $$;

-- Grants keep the application out; this also stops a slip by the owner.
create or replace function trailbook_audit.refuse_rewrite() returns trigger
language plpgsql as $$
begin
  -- A purge or an erasure, which the log accounts for, or the emptying of a table whose entries are in a store.
  if current_setting('trailbook.amending', true) = 'on' and (tg_op <> 'TRUNCATE' or to_regclass('trailbook_audit.leaves') is null) then
    return null;
  end if;
  raise exception 'The audit trail is append-only: % is not allowed.', tg_op
    using errcode = 'insufficient_privilege';
end $$;

create or replace trigger trailbook_append_only
  before update or delete on trailbook_audit.entries
  for each statement execute function trailbook_audit.refuse_rewrite();

-- Apart from the above, since Citus keeps a trigger that names TRUNCATE off the shards.
create or replace trigger trailbook_no_truncate
  before truncate on trailbook_audit.entries
  for each statement execute function trailbook_audit.refuse_rewrite();
