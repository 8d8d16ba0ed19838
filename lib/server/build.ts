import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { readdir, readFile, rm, writeFile } from "node:fs/promises";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { OperatorError } from "../operator-error";
import { IS_INSTALLED, PROJECT_ROOT } from "../project.js";

export { PROJECT_ROOT };
export const PACKAGED_PAGES = path.join(PROJECT_ROOT, "dist", "pages");

const SOURCE_FOLDERS = [
  "app",
  "components",
  "lib",
  "packages/prisma/src",
  "packages/react/src",
  "public",
];
const SOURCE_FILES = ["next.config.ts", "postcss.config.mjs", "package-lock.json", "tsconfig.json"];
const NOT_BUILT = /\.test\.ts$|[\\/]testing[\\/]/;
const STAMP = path.join(PROJECT_ROOT, ".next", "source-hash");

// By content, because a checkout or a copy changes times without changing anything else.
async function sourceHash(): Promise<string> {
  const files = SOURCE_FILES.map((file) => path.join(PROJECT_ROOT, file));
  for (const folder of SOURCE_FOLDERS) {
    const found = await readdir(path.join(PROJECT_ROOT, folder), {
      recursive: true,
      withFileTypes: true,
    });
    files.push(
      ...found
        .filter((entry) => entry.isFile())
        .map((entry) => path.join(entry.parentPath, entry.name)),
    );
  }
  const hash = createHash("sha256");
  for (const file of files.sort()) {
    const name = path.relative(PROJECT_ROOT, file);
    if (!NOT_BUILT.test(name)) hash.update(name).update(await readFile(file));
  }
  return hash.digest("hex");
}

/** The folder that Next serves. */
export function pagesFolder(isDev: boolean): string {
  if (!IS_INSTALLED) return PROJECT_ROOT;
  if (isDev) throw new OperatorError("--dev needs the pages' source, which only a checkout has.");
  return PACKAGED_PAGES;
}

export async function buildIfStale(signal?: AbortSignal): Promise<void> {
  if (IS_INSTALLED) return;
  const hash = await sourceHash();
  if ((await readFile(STAMP, "utf8").catch(() => "")) === hash) return;
  console.error("Building the application…");
  await rm(STAMP, { force: true });
  const build = spawn(
    process.execPath,
    [fileURLToPath(import.meta.resolve("next/dist/bin/next")), "build"],
    {
      cwd: PROJECT_ROOT,
      env: { ...process.env, NODE_ENV: "production" },
      signal,
    },
  );
  const output: Buffer[] = [];
  for (const stream of [build.stdout, build.stderr])
    stream.on("data", (chunk: Buffer) => output.push(chunk));
  const [status] = await once(build, "close");
  if (status !== 0) throw new OperatorError(`The build failed:\n${Buffer.concat(output)}`);
  await writeFile(STAMP, hash);
}
