-- Entries for what changes no row, such as a sign-in or an export. The application has no INSERT
-- right on the trail, so this is its only way in, and it cannot pose as a captured change.
create or replace function trailbook_audit.record_event(event jsonb) returns uuid
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  entry trailbook_audit.entries := trailbook_audit.writers_entry();
begin
  entry := trailbook_audit.stamp_entry(entry, coalesce(
    event ->> 'organization_id', entry.organization_id, trailbook_audit.sent_context() ->> 'actor_organization_id',
    trailbook_audit.operator_organization(), 'unassigned'
  ));
  entry.action := event ->> 'action';
  entry.module := event ->> 'module';
  entry.workspace_id := event ->> 'workspace_id';
  entry.resource_type := event ->> 'resource_type';
  entry.resource_id := event ->> 'resource_id';
  entry.resource_name := left(trailbook_audit.without_secrets(event ->> 'resource_name'), 500);
  if event ? 'details' then
    entry.details := coalesce(entry.details, '{}') || trailbook_audit.clean_value(event -> 'details', 0);
  end if;
  perform trailbook_audit.append_entry(entry);
  return entry.id;
end $$;

-- An event about an audited table, or with no policy about all of them, in the log of each organization
-- that it may concern. A tenant's actor is named only in that tenant's log.
create or replace function trailbook_audit.record_table_event(policy jsonb, type text, action text, details jsonb) returns void
language plpgsql as $$
declare
  context jsonb := trailbook_audit.sent_context() - '{created_at,action,approval_status}'::text[];
  organization text;
  entry trailbook_audit.entries;
begin
  for organization in
    select coalesce(policy ->> 'organization', policy ->> 'fallback') where policy ?| '{organization,fallback}'
    union select unnest(trailbook_audit.own_organizations()) where policy ?| '{organization,fallback}' is not true
    -- Tables can be attached before there is any organization, and a rename must be on record all the same.
    union select 'unassigned' where policy ? 'attached' and not policy ?| '{organization,fallback}' and trailbook_audit.own_organizations() = '{}'
  loop
    entry := trailbook_audit.stamp_entry(trailbook_audit.draft_entry(trailbook_audit.checked_context(
      case when coalesce(context ->> 'organization_id', context ->> 'actor_organization_id', organization) = organization
        then context end
    )), organization);
    entry.module := 'security.trail';
    entry.resource_type := type;
    entry.resource_name := replace(policy ->> 'table', '"', '');
    entry.resource_id := case type when 'capture' then 'triggers' else entry.resource_name end;
    entry.action := action;
    entry.details := coalesce(entry.details, '{}') || details;
    perform trailbook_audit.append_entry(entry);
  end loop;
end $$;

-- A change that another service reports, held to the same rules on secrets and size.
create or replace function trailbook_audit.reported_change(change jsonb) returns jsonb
language plpgsql stable as $$
declare
  field text := change ->> 'field';
  op text := coalesce(change ->> 'op', 'update');
  old jsonb := case when op <> 'add' then coalesce(change -> 'old_value', 'null') end;
  new jsonb := case when op <> 'remove' then coalesce(change -> 'new_value', 'null') end;
begin
  if trailbook_audit.is_secret(field, old) or trailbook_audit.is_secret(field, new) then
    return trailbook_audit.secret_change(field, old, new);
  end if;
  return trailbook_audit.value_change(field, old, new);
end $$;

-- Events from other services. Whom they name as the actor is only their word, so the entries are
-- marked as external, and say which key sent them.
create or replace function trailbook_audit.record_external(events jsonb) returns uuid[]
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  sender trailbook_audit.entries := trailbook_audit.writers_entry();
  entry trailbook_audit.entries;
  event jsonb;
  digest bytea;
  earlier uuid;
  ids uuid[] := '{}';
begin
  -- Requests that share keys take turns. As for links, a fixed set of locks is taken in one order.
  perform pg_advisory_xact_lock(hashtext('trailbook.events ' || sender.organization_id), bucket) from (
    select distinct hashtext(sent ->> 'idempotency_key') & 63 as bucket from jsonb_array_elements(events) sent
    where sent ->> 'idempotency_key' is not null order by bucket
  ) buckets;

  for event in select jsonb_array_elements(events) loop
    digest := sha256(convert_to(event ->> 'idempotency_key', 'UTF8'));
    select entry_id into earlier from trailbook_audit.idempotency_keys
    where organization_id = sender.organization_id and key_digest = digest;
    if earlier is not null then
      ids := ids || earlier;
      continue;
    end if;

    entry := trailbook_audit.stamp_entry(sender, sender.organization_id);
    entry.actor_type := 'external';
    entry.user_id := event ->> 'user_id';
    entry.user_name := event ->> 'user_name';
    entry.user_email := event ->> 'user_email';
    entry.user_role := null;
    entry.module := 'external';
    entry.action := event ->> 'action';
    entry.resource_type := event ->> 'resource_type';
    entry.resource_id := event ->> 'resource_id';
    entry.resource_name := trailbook_audit.without_secrets(event ->> 'resource_name');
    entry.occurred_at := date_trunc('milliseconds', (event ->> 'occurred_at')::timestamptz);
    entry.changes := to_jsonb(array(
      select trailbook_audit.reported_change(change) from jsonb_array_elements(nullif(event -> 'changes', 'null')) change
    ));
    if event -> 'metadata' <> 'null' then
      entry.details := coalesce(entry.details, '{}')
        || jsonb_build_object('metadata', trailbook_audit.clean_value(event -> 'metadata', 0));
    end if;
    perform trailbook_audit.append_entry(entry);
    if digest is not null then
      insert into trailbook_audit.idempotency_keys values (sender.organization_id, digest, entry.id);
    end if;
    ids := ids || entry.id;
  end loop;
  return ids;
end $$;
