-- What waits for the end of its transaction: rows whose tenant is not known yet, such as a settings row
-- that is inserted before its owner, and changes to lists.

create or replace function trailbook_audit.record_pending() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  waiting trailbook_audit.pending_rows;
begin
  -- The first of a transaction's triggers does the work of all, and the others find their row gone.
  if tg_table_name = 'pending_links' then
    perform from trailbook_audit.pending_links where transaction_id = new.transaction_id and position = new.position;
  elsif tg_table_name = 'pending_rows' then
    perform from trailbook_audit.pending_rows where transaction_id = new.transaction_id and position = new.position;
  else
    found := true;
  end if;
  if not found then
    return null;
  end if;

  for waiting in
    with taken as (delete from trailbook_audit.pending_rows where transaction_id = new.transaction_id returning *)
    select * from taken order by position
  loop
    perform trailbook_audit.place_rows(waiting.policy, waiting.old_row, waiting.new_row, waiting.context, waiting.moment, false);
  end loop;
  if exists (select from trailbook_audit.pending_links where transaction_id = new.transaction_id) then
    perform trailbook_audit.record_links();
  end if;
  if tg_table_name = 'departed' then
    delete from trailbook_audit.departed where transaction_id = new.transaction_id;
    perform set_config('trailbook.remembering', 'off', true);
  end if;
  return null;
end $$;

drop trigger if exists trailbook_record_links on trailbook_audit.pending_links;
create constraint trigger trailbook_record_links after insert on trailbook_audit.pending_links
  deferrable initially deferred for each row execute function trailbook_audit.record_pending();
alter table trailbook_audit.pending_links enable always trigger trailbook_record_links;

drop trigger if exists trailbook_record_rows on trailbook_audit.pending_rows;
create constraint trigger trailbook_record_rows after insert on trailbook_audit.pending_rows
  deferrable initially deferred for each row execute function trailbook_audit.record_pending();
alter table trailbook_audit.pending_rows enable always trigger trailbook_record_rows;

drop trigger if exists trailbook_forget on trailbook_audit.departed;
create constraint trigger trailbook_forget after insert on trailbook_audit.departed
  deferrable initially deferred for each row when (new.is_first) execute function trailbook_audit.record_pending();
alter table trailbook_audit.departed enable always trigger trailbook_forget;
