import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import path from "node:path";
import { chromium } from "@playwright/test";
import { installPackage, onPath, runs } from "../../lib/db/testing/programs";

// The headless shell is Chromium without the browser's own interface, and does the same for less.
const NAMES = [
  "chromium-headless-shell",
  "chromium",
  "chromium-browser",
  "google-chrome",
  "google-chrome-stable",
];

export const PLAYWRIGHT_CLI = createRequire(import.meta.url).resolve("@playwright/test/cli");

/** A Chromium that is here already: the setting's, one on the PATH, or Playwright's own. */
export function findChromium(): string | undefined {
  const chosen = process.env.TRAILBOOK_CHROMIUM;
  if (!chosen) return [...NAMES.flatMap(onPath), chromium.executablePath()].find(runs);
  const found = [...onPath(chosen), path.resolve(chosen)].find(runs);
  if (!found) throw new Error(`TRAILBOOK_CHROMIUM is ${chosen}, which does not run.`);
  return found;
}

function download(): string | undefined {
  console.error("No Chromium was found. Trying Playwright's download…");
  spawnSync(process.execPath, [PLAYWRIGHT_CLI, "install", "--no-shell", "chromium"], {
    stdio: "ignore",
  });
  return findChromium();
}

function install(): string | undefined {
  console.error("The download gave no browser that runs. Trying the system's packages…");
  installPackage({ "apt-get": "chromium", dnf: "chromium", apk: "chromium" });
  return findChromium();
}

export function ensureChromium(): string {
  const found = findChromium() ?? download() ?? install();
  if (!found) throw new Error("No Chromium could be installed. Set TRAILBOOK_CHROMIUM to one.");
  return found;
}
