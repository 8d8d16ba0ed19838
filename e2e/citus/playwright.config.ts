import { defineConfig } from "@playwright/test";

// These specs need neither a browser nor the demo's server.
export default defineConfig({
  outputDir: "../../test-results",
  forbidOnly: true,
  reporter: "list",
  workers: 1,
  timeout: 600_000,
  expect: { timeout: 90_000 },
});
