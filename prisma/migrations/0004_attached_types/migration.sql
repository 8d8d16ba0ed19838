-- The types of all tables that were ever attached. A detached table's entries stay, and must still be
-- told from those of Trailbook's own type of the same name.
create table trailbook_audit.attached_types (
  type text collate "C" primary key
);

insert into trailbook_audit.attached_types
select distinct policy ->> 'type' from trailbook_audit.audited_tables where policy ? 'attached';

-- Each gains an argument.
drop function if exists trailbook_audit.latest_entry(text, text, text);
drop function if exists trailbook_audit.current_record(text, text, text);
