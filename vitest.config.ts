import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { defineConfig, type TestProjectInlineConfiguration } from "vitest/config";

const FOLDERS = [
  "app",
  "bench",
  "components",
  "lib",
  "lint",
  "packages/prisma/src",
  "packages/react/src",
  "prisma",
];

const files = FOLDERS.flatMap((folder) =>
  readdirSync(path.join(import.meta.dirname, folder), { recursive: true, encoding: "utf8" }).map(
    (name) => `${folder}/${name.replaceAll(path.sep, "/")}`,
  ),
).filter((file) => file.endsWith(".test.ts"));

// Loading the modules takes longer than most files' tests, so a worker keeps them from one "shared"
// file to the next. A file that mocks or unmocks a module needs them loaded afresh.
function projectOf(file: string): string {
  if (file.endsWith(".long.test.ts")) return "long";
  if (file.endsWith(".citus.test.ts")) return "citus";
  const source = readFileSync(path.join(import.meta.dirname, file), "utf8");
  return /\bvi\.(mock|unmock)\(/.test(source) ? "isolated" : "shared";
}

const escape = (file: string): string => file.replace(/[()[\]]/g, "\\$&");

function project(name: string): TestProjectInlineConfiguration {
  return {
    resolve: { alias: { "@": import.meta.dirname } },
    test: {
      name,
      isolate: name !== "shared",
      include: files.filter((file) => projectOf(file) === name).map(escape),
      setupFiles: ["lib/db/testing/file-setup.ts"],
      // Only a hang should time out; speed is measured by the benchmarks.
      testTimeout: 120_000,
      hookTimeout: 120_000,
      // Neither UTC nor the zone of the test databases, so that a mix-up of zones shows.
      env: { TZ: "Asia/Kathmandu" },
    },
  };
}

export default defineConfig({
  resolve: { alias: { "@": import.meta.dirname } },
  test: {
    projects: [
      "shared",
      "isolated",
      "long",
      ...(process.env.TRAILBOOK_TEST_ON_CITUS ? ["citus"] : []),
    ].map(project),
    globalSetup: ["lib/db/testing/global-setup.ts", "lib/audit/capture/testing/global-setup.ts"],
    maxWorkers: 2,
  },
});
