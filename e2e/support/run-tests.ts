// What `npm test` runs: the unit and database tests, then the browser tests.
// With --long it runs the long ones instead: *.long.test.ts, and the specs in e2e/long.
// With --citus it runs e2e/citus, *.citus.test.ts, and the tests that reach the trail with their databases on Citus.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { findCitus } from "../../lib/db/testing/citus-cluster";
import { installDatabaseTools } from "../../lib/db/testing/database-tools";
import { buildIfStale, PROJECT_ROOT } from "../../lib/server/build";
import { TESTS_ON_CITUS } from "../citus/tests-on-citus";
import { ensureChromium, PLAYWRIGHT_CLI } from "./chromium";
import { forgetSettings } from "./environment";

const isLong = process.argv.includes("--long");
const isCitus = process.argv.includes("--citus");

const VITEST = {
  args: (report) => [
    ...["node_modules/vitest/vitest.mjs", "run"],
    ...(isLong ? ["--project=long", "--passWithNoTests"] : ["--project=!long"]),
    ...(isCitus ? TESTS_ON_CITUS : []),
    ...["--reporter=default", "--reporter=json", `--outputFile.json=${report}`],
  ],
  count: ({ numPassedTests, numTotalTests }) => [numPassedTests, numTotalTests - numPassedTests],
};

const PLAYWRIGHT = {
  args: () => [
    ...[PLAYWRIGHT_CLI, "test"],
    isCitus ? "--config=e2e/citus" : `--project=${isLong ? "long" : "short"}`,
    // Much of the long specs' time is spent waiting for a timeout or a restart.
    ...(isLong ? ["--workers=3"] : []),
    "--reporter=list,json",
  ],
  count: ({ stats }) => [stats.expected, stats.unexpected + stats.flaky + stats.skipped],
};

const totals = { passed: 0, failed: 0 };
let isInterrupted = false;

/** A skipped test counts as failed, and so does a runner that fails outside any test. */
async function runSuite({ args, count }) {
  const folder = await mkdtemp(path.join(tmpdir(), "trailbook-report-"));
  const report = path.join(folder, "report.json");
  const runner = spawn(process.execPath, args(report), {
    cwd: PROJECT_ROOT,
    env: { ...process.env, PLAYWRIGHT_JSON_OUTPUT_FILE: report },
    stdio: "inherit",
  });
  const [status] = await once(runner, "close");
  const [passed, failed] = await readFile(report, "utf8").then(
    (text) => count(JSON.parse(text)),
    () => [0, 1],
  );
  await rm(folder, { recursive: true });
  totals.passed += passed;
  totals.failed += Math.max(failed, status === 0 ? 0 : 1);
}

try {
  forgetSettings();
  if (isCitus) {
    process.env.TRAILBOOK_TEST_CITUS = findCitus();
    process.env.TRAILBOOK_TEST_ON_CITUS = "1";
  } else {
    process.env.TRAILBOOK_CHROMIUM = ensureChromium();
    installDatabaseTools();
  }
  // The runner gets the same Ctrl-C, and needs time to stop its databases.
  process.on("SIGINT", () => (isInterrupted = true));
  // Only the browser tests need the build.
  const [build] = await Promise.allSettled([buildIfStale(), runSuite(VITEST)]);
  if (isInterrupted) throw new Error("Interrupted.");
  if (build.status === "rejected") throw build.reason;
  await runSuite(PLAYWRIGHT);
} catch (error) {
  console.error(error.message);
  totals.failed += 1;
}
console.log(`\n${totals.passed} passed, ${totals.failed} failed`);
process.exitCode = totals.failed > 0 ? 1 : 0;
