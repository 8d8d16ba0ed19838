CREATE TABLE "trailbook"."alerts" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "organization_id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "status" TEXT NOT NULL DEFAULT 'active',
    "owner_id" UUID,
    "search" TEXT,
    "filter" JSONB NOT NULL,
    "watched" TEXT[],
    "threshold" INTEGER NOT NULL,
    "window_minutes" INTEGER NOT NULL,
    "counted_by" TEXT NOT NULL,
    "channel" TEXT NOT NULL,
    "url" TEXT,
    "signing_secret" TEXT,
    "retired_secrets" JSONB NOT NULL DEFAULT '[]',
    "slack_url" TEXT,
    "recipients" TEXT[],
    "silenced_at" TIMESTAMPTZ(3),
    "silenced_until" TIMESTAMPTZ(3),
    "fired_at" TIMESTAMPTZ(3),
    "last_error" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "alerts_pkey" PRIMARY KEY ("organization_id","id")
);

CREATE TABLE "trailbook"."alert_tallies" (
    "alert_id" UUID NOT NULL,
    "key" TEXT NOT NULL,
    "tally" JSONB NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "alert_tallies_pkey" PRIMARY KEY ("alert_id","key")
);

CREATE TABLE "trailbook"."alert_notices" (
    "id" UUID NOT NULL,
    "alert_id" UUID NOT NULL,
    "firing" JSONB NOT NULL,
    "failures" INTEGER NOT NULL DEFAULT 0,
    "next_attempt_at" TIMESTAMPTZ(3) NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "alert_notices_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "trailbook"."alert_positions" (
    "organization_id" TEXT NOT NULL,
    "position" BIGINT NOT NULL,
    "read_early" UUID[] DEFAULT ARRAY[]::UUID[],

    CONSTRAINT "alert_positions_pkey" PRIMARY KEY ("organization_id")
);

CREATE UNIQUE INDEX "alerts_id_key" ON "trailbook"."alerts"("id");

CREATE INDEX "alert_tallies_expires_at_idx" ON "trailbook"."alert_tallies"("expires_at");

CREATE INDEX "alert_notices_alert_id_idx" ON "trailbook"."alert_notices"("alert_id");

ALTER TABLE "trailbook"."alerts" ADD CONSTRAINT "alerts_organization_id_fkey" FOREIGN KEY ("organization_id") REFERENCES "trailbook"."organizations"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "trailbook"."alert_tallies" ADD CONSTRAINT "alert_tallies_alert_id_fkey" FOREIGN KEY ("alert_id") REFERENCES "trailbook"."alerts"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "trailbook"."alert_notices" ADD CONSTRAINT "alert_notices_alert_id_fkey" FOREIGN KEY ("alert_id") REFERENCES "trailbook"."alerts"("id") ON DELETE CASCADE ON UPDATE CASCADE;
