-- An application's tenants set up streams of their own, and have no row in trailbook.organizations.
ALTER TABLE "trailbook"."log_streams" DROP CONSTRAINT "log_streams_organization_id_fkey";

ALTER TABLE "trailbook"."log_streams"
  ADD COLUMN "is_customers" BOOLEAN NOT NULL DEFAULT false,
  ADD COLUMN "owner_id" UUID,
  ADD COLUMN "retired_secrets" JSONB NOT NULL DEFAULT '[]',
  ADD COLUMN "pending" JSONB,
  ADD COLUMN "max_bytes" INTEGER,
  ADD COLUMN "last_shortened_id" UUID,
  ADD COLUMN "region" TEXT,
  ADD COLUMN "access_key_id" TEXT,
  ADD COLUMN "lock_mode" TEXT,
  ADD COLUMN "lock_days" INTEGER;

CREATE TABLE "trailbook"."archive_files" (
    "organization_id" TEXT NOT NULL,
    "stream_id" UUID NOT NULL,
    "epoch" INTEGER NOT NULL,
    "start_position" BIGINT NOT NULL,
    "end_position" BIGINT NOT NULL,
    "day" TEXT NOT NULL,

    CONSTRAINT "archive_files_pkey" PRIMARY KEY ("organization_id", "stream_id", "epoch", "start_position")
);

ALTER TABLE "trailbook"."archive_files" ADD CONSTRAINT "archive_files_organization_id_stream_id_fkey"
  FOREIGN KEY ("organization_id", "stream_id") REFERENCES "trailbook"."log_streams"("organization_id", "id")
  ON DELETE CASCADE ON UPDATE CASCADE;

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
