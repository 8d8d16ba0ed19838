import { defineConfig } from "@playwright/test";
import { findChromium } from "./e2e/support/chromium";

const DISABLED_FEATURES = [
  // A full Chromium renders these pop-ups for each new context, which doubles the cost of a test.
  ...["WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "WebUIOmniboxFullPopup"],
  // The flag replaces Playwright's own. These of its list keep input steady and the network quiet.
  ...["AvoidUnnecessaryBeforeUnloadCheckSync", "DestroyProfileOnBrowserClose", "PaintHolding"],
  ...[
    "HttpsUpgrades",
    "MediaRouter",
    "NetworkTimeServiceQuerying",
    "OptimizationHints",
    "PreconnectToSearch",
    "AimEnabled",
    "HttpsFirstBalancedModeAutoEnable",
  ],
];

/** These start servers of their own, or sweep every page or reader. */
const LONG = /e2e[\\/](long|upgrade)[\\/].*\.spec\.ts$/;

export default defineConfig({
  testDir: "e2e",
  // `npm test` and `npm run test:long`.
  projects: [
    { name: "short", testIgnore: [LONG, /e2e[\\/]citus[\\/]/] },
    { name: "long", testMatch: LONG },
  ],
  globalSetup: "./e2e/support/global-setup.ts",
  workers: 2,
  forbidOnly: true,
  reporter: "list",
  // Only a hang should time out; speed is measured by the benchmarks.
  timeout: 180_000,
  expect: { timeout: 20_000 },
  use: {
    actionTimeout: 20_000,
    locale: "en-US",
    timezoneId: "UTC",
    viewport: { width: 1440, height: 900 },
    screenshot: "only-on-failure",
    launchOptions: {
      executablePath: findChromium(),
      args: ["--disable-quic", "--disable-gpu", `--disable-features=${DISABLED_FEATURES.join()}`],
    },
  },
});
