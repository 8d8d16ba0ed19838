import { defineConfig } from "prisma/config";

export default defineConfig({
  // Assembled by lib/cli/bootstrap.js, from prisma/schema and each extension's own file.
  schema: "prisma/generated",
  migrations: { path: "prisma/migrations" },
  datasource: { url: process.env.DATABASE_URL },
});
