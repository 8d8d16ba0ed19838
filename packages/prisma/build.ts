// Running this file fills `dist`, which is both `@trailbook/prisma` and `trailbook/prisma`.

import { execFileSync } from "node:child_process";
import { rm, writeFile } from "node:fs/promises";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const FOLDER = import.meta.dirname;
const DIST = path.join(FOLDER, "dist");

async function writeCode(format: "esm" | "cjs", file: string): Promise<void> {
  await build({
    absWorkingDir: FOLDER,
    entryPoints: ["src/index.ts"],
    outfile: path.join(DIST, file),
    format,
    bundle: true,
    packages: "external",
    platform: "node",
    target: "node20.19",
  });
}

// The declarations are marked as CommonJS, whose imports need no extensions, and which both
// formats can re-export.
async function writeTypes(): Promise<void> {
  const tsc = fileURLToPath(import.meta.resolve("typescript/bin/tsc"));
  execFileSync(process.execPath, [tsc, "--project", "tsconfig.build.json"], {
    cwd: FOLDER,
    stdio: ["ignore", 2, 2],
  });
  await writeFile(path.join(DIST, "types", "package.json"), '{ "type": "commonjs" }\n');
  for (const file of ["index.d.ts", "index.d.cts"]) {
    await writeFile(path.join(DIST, file), 'export * from "./types/index.js";\n');
  }
}

await rm(DIST, { recursive: true, force: true });
await writeCode("esm", "index.js");
await writeCode("cjs", "index.cjs");
await writeTypes();
