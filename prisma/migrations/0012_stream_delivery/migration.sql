ALTER TABLE "trailbook"."log_streams"
  ADD COLUMN "owner_id" UUID,
  ADD COLUMN "retired_secrets" JSONB NOT NULL DEFAULT '[]',
  ADD COLUMN "pending" JSONB,
  ADD COLUMN "max_bytes" INTEGER,
  ADD COLUMN "last_shortened_id" UUID;

-- The trail says who made each stream. If it no longer does, or they were being impersonated, the
-- stream has no owner, and is paused until an admin takes it over.
create function trailbook.maker_of_stream(organization text, stream uuid) returns uuid
language sql as $$
  select users.id from trailbook_audit.entries
  join trailbook.users on users.organization_id = organization and users.id::text = entries.user_id
  where entries.organization_id = organization and resource_id = any (array[stream::text])
    and resource_type = 'log_stream' and operation = 'insert' and actor_type = 'user' and impersonator_id is null
  -- The record comes first, or the planner might walk the whole organization by time.
  order by resource_id desc, entries.created_at desc limit 1
$$;

-- Unlike an UPDATE, this fires no trigger, so the trail shows no change that nobody made.
alter table trailbook.log_streams alter column owner_id type uuid
  using case when not is_customers then trailbook.maker_of_stream(organization_id, id) end;

drop function trailbook.maker_of_stream;
