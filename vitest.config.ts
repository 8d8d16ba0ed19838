import { defineConfig } from "vitest/config";

export default defineConfig({
  resolve: { alias: { "@": import.meta.dirname } },
  test: {
    include: ["{app,bench,components,lib,lint,prisma}/**/*.test.ts"],
    globalSetup: ["lib/db/testing/global-setup.ts", "lib/audit/capture/testing/global-setup.ts"],
    // Only a hang should time out; speed is measured by the benchmarks.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    // Neither UTC nor the zone of the test databases, so that a mix-up of zones shows.
    env: { TZ: "Asia/Kathmandu" },
  },
});
