-- Null until there is an operator.
create or replace function trailbook_audit.operator_organization() returns text
language sql stable security definer set search_path = pg_catalog, pg_temp as $$
  select operator_organization from trailbook_audit.installation
$$;
