-- A database from release 1 still has those of these tables that held rows.

CREATE TABLE IF NOT EXISTS "trailbook"."contacts" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "organization_id" TEXT NOT NULL,
    "workspace_id" UUID,
    "name" TEXT NOT NULL,
    "email" TEXT,
    "phone" TEXT,
    "company" TEXT,
    "status" TEXT NOT NULL DEFAULT 'lead',
    "tags" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "subscribed" BOOLEAN NOT NULL DEFAULT true,
    "lifetime_value" DECIMAL,
    "notes" TEXT,
    "team_id" UUID,
    "assignee_id" UUID,
    "deleted_at" TIMESTAMPTZ(3),
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "contacts_pkey" PRIMARY KEY ("organization_id","id"),
    CONSTRAINT "contacts_organization_id_fkey" FOREIGN KEY ("organization_id") REFERENCES "trailbook"."organizations"("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "contacts_organization_id_workspace_id_fkey" FOREIGN KEY ("organization_id", "workspace_id") REFERENCES "trailbook"."workspaces"("organization_id", "id") ON DELETE SET NULL ("workspace_id") ON UPDATE CASCADE,
    CONSTRAINT "contacts_organization_id_team_id_fkey" FOREIGN KEY ("organization_id", "team_id") REFERENCES "trailbook"."teams"("organization_id", "id") ON DELETE SET NULL ("team_id") ON UPDATE CASCADE,
    CONSTRAINT "contacts_organization_id_assignee_id_fkey" FOREIGN KEY ("organization_id", "assignee_id") REFERENCES "trailbook"."users"("organization_id", "id") ON DELETE SET NULL ("assignee_id") ON UPDATE CASCADE
);
CREATE UNIQUE INDEX IF NOT EXISTS "contacts_id_key" ON "trailbook"."contacts"("id");
CREATE INDEX IF NOT EXISTS "contacts_organization_id_assignee_id_idx" ON "trailbook"."contacts"("organization_id", "assignee_id");
CREATE INDEX IF NOT EXISTS "contacts_organization_id_email_idx" ON "trailbook"."contacts"("organization_id", "email");
CREATE INDEX IF NOT EXISTS "contacts_organization_id_workspace_id_idx" ON "trailbook"."contacts"("organization_id", "workspace_id");
CREATE INDEX IF NOT EXISTS "contacts_organization_id_team_id_idx" ON "trailbook"."contacts"("organization_id", "team_id");
CREATE INDEX IF NOT EXISTS "contacts_organization_id_name_idx" ON "trailbook"."contacts"("organization_id", "name");

CREATE TABLE IF NOT EXISTS "trailbook"."templates" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "organization_id" TEXT NOT NULL,
    "workspace_id" UUID,
    "name" TEXT NOT NULL,
    "category" TEXT NOT NULL DEFAULT 'utility',
    "language" TEXT NOT NULL DEFAULT 'en',
    "body" TEXT NOT NULL,
    "status" TEXT NOT NULL DEFAULT 'draft',
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "templates_pkey" PRIMARY KEY ("organization_id","id"),
    CONSTRAINT "templates_organization_id_fkey" FOREIGN KEY ("organization_id") REFERENCES "trailbook"."organizations"("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "templates_organization_id_workspace_id_fkey" FOREIGN KEY ("organization_id", "workspace_id") REFERENCES "trailbook"."workspaces"("organization_id", "id") ON DELETE SET NULL ("workspace_id") ON UPDATE CASCADE
);
CREATE UNIQUE INDEX IF NOT EXISTS "templates_id_key" ON "trailbook"."templates"("id");
CREATE INDEX IF NOT EXISTS "templates_organization_id_workspace_id_idx" ON "trailbook"."templates"("organization_id", "workspace_id");

CREATE TABLE IF NOT EXISTS "trailbook"."webhooks" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "organization_id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "url" TEXT NOT NULL,
    "events" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "headers" JSONB NOT NULL DEFAULT '{}',
    "secret" TEXT,
    "active" BOOLEAN NOT NULL DEFAULT true,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "webhooks_pkey" PRIMARY KEY ("organization_id","id"),
    CONSTRAINT "webhooks_organization_id_fkey" FOREIGN KEY ("organization_id") REFERENCES "trailbook"."organizations"("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE UNIQUE INDEX IF NOT EXISTS "webhooks_id_key" ON "trailbook"."webhooks"("id");

CREATE TABLE IF NOT EXISTS "trailbook"."accounts" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "organization_id" TEXT NOT NULL,
    "workspace_id" UUID,
    "name" TEXT NOT NULL,
    "channel" TEXT NOT NULL DEFAULT 'whatsapp',
    "phone" TEXT,
    "verify_token" TEXT,
    "active" BOOLEAN NOT NULL DEFAULT true,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "accounts_pkey" PRIMARY KEY ("organization_id","id"),
    CONSTRAINT "accounts_organization_id_fkey" FOREIGN KEY ("organization_id") REFERENCES "trailbook"."organizations"("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "accounts_organization_id_workspace_id_fkey" FOREIGN KEY ("organization_id", "workspace_id") REFERENCES "trailbook"."workspaces"("organization_id", "id") ON DELETE SET NULL ("workspace_id") ON UPDATE CASCADE
);
CREATE UNIQUE INDEX IF NOT EXISTS "accounts_id_key" ON "trailbook"."accounts"("id");
CREATE INDEX IF NOT EXISTS "accounts_organization_id_workspace_id_idx" ON "trailbook"."accounts"("organization_id", "workspace_id");

CREATE TABLE IF NOT EXISTS "trailbook"."campaigns" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "organization_id" TEXT NOT NULL,
    "workspace_id" UUID,
    "name" TEXT NOT NULL,
    "status" TEXT NOT NULL DEFAULT 'draft',
    "account_id" UUID,
    "template_id" UUID,
    "audience_tags" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "sent_count" INTEGER NOT NULL DEFAULT 0,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "campaigns_pkey" PRIMARY KEY ("organization_id","id"),
    CONSTRAINT "campaigns_organization_id_fkey" FOREIGN KEY ("organization_id") REFERENCES "trailbook"."organizations"("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "campaigns_organization_id_workspace_id_fkey" FOREIGN KEY ("organization_id", "workspace_id") REFERENCES "trailbook"."workspaces"("organization_id", "id") ON DELETE SET NULL ("workspace_id") ON UPDATE CASCADE,
    CONSTRAINT "campaigns_organization_id_account_id_fkey" FOREIGN KEY ("organization_id", "account_id") REFERENCES "trailbook"."accounts"("organization_id", "id") ON DELETE SET NULL ("account_id") ON UPDATE CASCADE,
    CONSTRAINT "campaigns_organization_id_template_id_fkey" FOREIGN KEY ("organization_id", "template_id") REFERENCES "trailbook"."templates"("organization_id", "id") ON DELETE SET NULL ("template_id") ON UPDATE CASCADE
);
CREATE UNIQUE INDEX IF NOT EXISTS "campaigns_id_key" ON "trailbook"."campaigns"("id");
CREATE INDEX IF NOT EXISTS "campaigns_organization_id_workspace_id_idx" ON "trailbook"."campaigns"("organization_id", "workspace_id");

CREATE TABLE IF NOT EXISTS "trailbook"."chatbots" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "organization_id" TEXT NOT NULL,
    "workspace_id" UUID,
    "name" TEXT NOT NULL,
    "description" TEXT,
    "owner_id" UUID,
    "steps" JSONB NOT NULL DEFAULT '[]',
    "enabled" BOOLEAN NOT NULL DEFAULT false,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "chatbots_pkey" PRIMARY KEY ("organization_id","id"),
    CONSTRAINT "chatbots_organization_id_fkey" FOREIGN KEY ("organization_id") REFERENCES "trailbook"."organizations"("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "chatbots_organization_id_workspace_id_fkey" FOREIGN KEY ("organization_id", "workspace_id") REFERENCES "trailbook"."workspaces"("organization_id", "id") ON DELETE SET NULL ("workspace_id") ON UPDATE CASCADE,
    CONSTRAINT "chatbots_organization_id_owner_id_fkey" FOREIGN KEY ("organization_id", "owner_id") REFERENCES "trailbook"."users"("organization_id", "id") ON DELETE SET NULL ("owner_id") ON UPDATE CASCADE
);
CREATE UNIQUE INDEX IF NOT EXISTS "chatbots_id_key" ON "trailbook"."chatbots"("id");
CREATE INDEX IF NOT EXISTS "chatbots_organization_id_workspace_id_idx" ON "trailbook"."chatbots"("organization_id", "workspace_id");
CREATE INDEX IF NOT EXISTS "chatbots_organization_id_owner_id_idx" ON "trailbook"."chatbots"("organization_id", "owner_id");

CREATE TABLE IF NOT EXISTS "trailbook"."chatbot_editors" (
    "organization_id" TEXT NOT NULL,
    "chatbot_id" UUID NOT NULL,
    "user_id" UUID NOT NULL,

    CONSTRAINT "chatbot_editors_pkey" PRIMARY KEY ("organization_id","chatbot_id","user_id"),
    CONSTRAINT "chatbot_editors_organization_id_chatbot_id_fkey" FOREIGN KEY ("organization_id", "chatbot_id") REFERENCES "trailbook"."chatbots"("organization_id", "id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "chatbot_editors_organization_id_user_id_fkey" FOREIGN KEY ("organization_id", "user_id") REFERENCES "trailbook"."users"("organization_id", "id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX IF NOT EXISTS "chatbot_editors_organization_id_user_id_idx" ON "trailbook"."chatbot_editors"("organization_id", "user_id");

CREATE TABLE IF NOT EXISTS "trailbook"."ivr_flows" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "organization_id" TEXT NOT NULL,
    "workspace_id" UUID,
    "name" TEXT NOT NULL,
    "phone" TEXT,
    "greeting" TEXT NOT NULL,
    "menu" JSONB NOT NULL DEFAULT '{}',
    "record_calls" BOOLEAN NOT NULL DEFAULT false,
    "active" BOOLEAN NOT NULL DEFAULT true,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "ivr_flows_pkey" PRIMARY KEY ("organization_id","id"),
    CONSTRAINT "ivr_flows_organization_id_fkey" FOREIGN KEY ("organization_id") REFERENCES "trailbook"."organizations"("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "ivr_flows_organization_id_workspace_id_fkey" FOREIGN KEY ("organization_id", "workspace_id") REFERENCES "trailbook"."workspaces"("organization_id", "id") ON DELETE SET NULL ("workspace_id") ON UPDATE CASCADE
);
CREATE UNIQUE INDEX IF NOT EXISTS "ivr_flows_id_key" ON "trailbook"."ivr_flows"("id");
CREATE INDEX IF NOT EXISTS "ivr_flows_organization_id_workspace_id_idx" ON "trailbook"."ivr_flows"("organization_id", "workspace_id");

CREATE TABLE IF NOT EXISTS "trailbook"."ai_contexts" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "organization_id" TEXT NOT NULL,
    "workspace_id" UUID,
    "name" TEXT NOT NULL,
    "content" TEXT NOT NULL,
    "keywords" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "priority" INTEGER NOT NULL DEFAULT 10,
    "enabled" BOOLEAN NOT NULL DEFAULT true,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "ai_contexts_pkey" PRIMARY KEY ("organization_id","id"),
    CONSTRAINT "ai_contexts_organization_id_fkey" FOREIGN KEY ("organization_id") REFERENCES "trailbook"."organizations"("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "ai_contexts_organization_id_workspace_id_fkey" FOREIGN KEY ("organization_id", "workspace_id") REFERENCES "trailbook"."workspaces"("organization_id", "id") ON DELETE SET NULL ("workspace_id") ON UPDATE CASCADE
);
CREATE UNIQUE INDEX IF NOT EXISTS "ai_contexts_id_key" ON "trailbook"."ai_contexts"("id");
CREATE INDEX IF NOT EXISTS "ai_contexts_organization_id_workspace_id_idx" ON "trailbook"."ai_contexts"("organization_id", "workspace_id");

CREATE TABLE IF NOT EXISTS "trailbook"."keyword_rules" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "organization_id" TEXT NOT NULL,
    "workspace_id" UUID,
    "name" TEXT NOT NULL,
    "keywords" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "match_type" TEXT NOT NULL DEFAULT 'contains',
    "response_content" JSONB NOT NULL,
    "enabled" BOOLEAN NOT NULL DEFAULT true,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "keyword_rules_pkey" PRIMARY KEY ("organization_id","id"),
    CONSTRAINT "keyword_rules_organization_id_fkey" FOREIGN KEY ("organization_id") REFERENCES "trailbook"."organizations"("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "keyword_rules_organization_id_workspace_id_fkey" FOREIGN KEY ("organization_id", "workspace_id") REFERENCES "trailbook"."workspaces"("organization_id", "id") ON DELETE SET NULL ("workspace_id") ON UPDATE CASCADE
);
CREATE UNIQUE INDEX IF NOT EXISTS "keyword_rules_id_key" ON "trailbook"."keyword_rules"("id");
CREATE INDEX IF NOT EXISTS "keyword_rules_organization_id_workspace_id_idx" ON "trailbook"."keyword_rules"("organization_id", "workspace_id");

CREATE TABLE IF NOT EXISTS "trailbook"."chatbot_messages_settings" (
    "organization_id" TEXT NOT NULL,
    "greeting" TEXT,
    "fallback" TEXT,
    "farewell" TEXT,
    "idle_minutes" INTEGER NOT NULL,
    "updated_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "chatbot_messages_settings_pkey" PRIMARY KEY ("organization_id"),
    CONSTRAINT "chatbot_messages_settings_organization_id_fkey" FOREIGN KEY ("organization_id") REFERENCES "trailbook"."organizations"("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE IF NOT EXISTS "trailbook"."chatbot_agents_settings" (
    "organization_id" TEXT NOT NULL,
    "routing" TEXT NOT NULL,
    "max_open_chats" INTEGER NOT NULL,
    "keep_same_agent" BOOLEAN NOT NULL,
    "allow_pickup" BOOLEAN NOT NULL,
    "updated_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "chatbot_agents_settings_pkey" PRIMARY KEY ("organization_id"),
    CONSTRAINT "chatbot_agents_settings_organization_id_fkey" FOREIGN KEY ("organization_id") REFERENCES "trailbook"."organizations"("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE IF NOT EXISTS "trailbook"."chatbot_hours_settings" (
    "organization_id" TEXT NOT NULL,
    "enabled" BOOLEAN NOT NULL,
    "time_zone" TEXT NOT NULL,
    "hours" JSONB NOT NULL,
    "away_message" TEXT,
    "updated_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "chatbot_hours_settings_pkey" PRIMARY KEY ("organization_id"),
    CONSTRAINT "chatbot_hours_settings_organization_id_fkey" FOREIGN KEY ("organization_id") REFERENCES "trailbook"."organizations"("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE IF NOT EXISTS "trailbook"."chatbot_sla_settings" (
    "organization_id" TEXT NOT NULL,
    "enabled" BOOLEAN NOT NULL,
    "response_minutes" INTEGER NOT NULL,
    "resolution_minutes" INTEGER NOT NULL,
    "escalation_email" TEXT,
    "updated_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "chatbot_sla_settings_pkey" PRIMARY KEY ("organization_id"),
    CONSTRAINT "chatbot_sla_settings_organization_id_fkey" FOREIGN KEY ("organization_id") REFERENCES "trailbook"."organizations"("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE IF NOT EXISTS "trailbook"."chatbot_ai_settings" (
    "organization_id" TEXT NOT NULL,
    "enabled" BOOLEAN NOT NULL,
    "tone" TEXT NOT NULL,
    "instructions" TEXT,
    "max_tokens" INTEGER NOT NULL,
    "api_key" TEXT,
    "updated_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "chatbot_ai_settings_pkey" PRIMARY KEY ("organization_id"),
    CONSTRAINT "chatbot_ai_settings_organization_id_fkey" FOREIGN KEY ("organization_id") REFERENCES "trailbook"."organizations"("id") ON DELETE CASCADE ON UPDATE CASCADE
);
