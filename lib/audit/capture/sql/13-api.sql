-- What an application's own role may call with no grant. Everyone may use this schema, so each function
-- checks its caller.
create schema if not exists trailbook_api;
grant usage on schema trailbook_api to public;

-- Whether a role may write to an audited table: to any, or to one of this module.
create or replace function trailbook_audit.may_write_audited(writer name, module text default null) returns boolean
language plpgsql stable as $$
begin
  -- Through the catalog, as to_regclass fails for a schema that the owner may not use.
  return exists (
    select from pg_class join pg_namespace on pg_namespace.oid = relnamespace
    join trailbook_audit.audited_tables audited
      on audited.name = format('"%s"."%s"', replace(nspname, '"', '""'), replace(relname, '"', '""'))
    where relkind in ('r', 'p') and (module is null or policy ->> 'module' = module)
      and (has_any_column_privilege(writer, pg_class.oid, 'insert, update') or has_table_privilege(writer, pg_class.oid, 'delete'))
  );
end $$;

-- A role that may write to an audited table can already make entries, so it may record events too. It may
-- not speak for Trailbook: that takes a grant of trailbook_audit.record_event.
create or replace function trailbook_api.record_event(event jsonb) returns uuid
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  caller name := coalesce(nullif(current_setting('role'), 'none'), session_user);
  module text := lower(event ->> 'module');
  type text := lower(event ->> 'resource_type');
  missing text;
begin
  if not has_function_privilege(caller, 'trailbook_audit.record_event(jsonb)', 'execute') then
    if not trailbook_audit.may_write_audited(caller) then
      raise exception 'The role % may not record events, as it may not write to any audited table.', caller
        using errcode = 'insufficient_privilege';
    elsif type in ('audit_log', 'capture', 'legal_hold', 'retention', 'table')
      or (type, lower(event ->> 'action')) = ('alert', 'fired')
    then
      raise exception 'Only Trailbook records events about the type "%". Give this one another.', type
        using errcode = 'insufficient_privilege';
    elsif module = any (trailbook_audit.own_modules() || 'external'::text) and not trailbook_audit.may_write_audited(caller, module) then
      raise exception 'Only Trailbook records events in the module "%". Give this one another.', module
        using errcode = 'insufficient_privilege';
    elsif octet_length(event::text) > 100000 then
      raise exception 'An event may take up 100,000 bytes, and this one takes %.', octet_length(event::text)
        using errcode = 'program_limit_exceeded';
    end if;
  end if;
  foreach missing in array '{action,module,resource_type,resource_id}'::text[] loop
    if event ->> missing is null then
      raise exception 'This event has no %.', missing using errcode = 'not_null_violation';
    end if;
  end loop;
  return trailbook_audit.record_event(event);
end $$;
grant execute on function trailbook_api.record_event to public;
