ALTER TABLE "trailbook"."log_streams"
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
