-- An application's tenants set up streams of their own, and have no row in trailbook.organizations.
ALTER TABLE "trailbook"."log_streams" DROP CONSTRAINT "log_streams_organization_id_fkey";
ALTER TABLE "trailbook"."log_streams" ADD COLUMN "is_customers" BOOLEAN NOT NULL DEFAULT false;
