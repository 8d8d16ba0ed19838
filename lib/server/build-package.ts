// Builds what an installed package cannot make for itself: the built pages and `trailbook/prisma`.

import type { Dirent } from "node:fs";
import { cp, readdir, readFile, rm, writeFile } from "node:fs/promises";
import path from "node:path";
import nextConfig from "../../next.config";
import { buildIfStale, PACKAGED_PAGES, PROJECT_ROOT } from "./build";

const DIST = path.join(PROJECT_ROOT, "dist");
const BUILD = path.join(PROJECT_ROOT, ".next");
const NOT_SERVED =
  /^(build|cache|dev|diagnostics|lock|node_modules|trace|trace-build|turbopack|types)$|\.(map|nft\.json)$/;

const pathOf = (entry: Dirent): string => path.join(entry.parentPath, entry.name);

function entriesUnder(folder: string): Promise<Dirent[]> {
  return readdir(folder, { recursive: true, withFileTypes: true });
}

/**
 * Turbopack imports an unbundled package as `pg-<hash>`, through a link in `.next/node_modules`.
 * npm packs no links, so the copy is made to import each by its own name.
 */
async function unaliasPackages(serverFolder: string): Promise<void> {
  const links = path.join(BUILD, "node_modules");
  const aliases = (await entriesUnder(links))
    .filter((entry) => entry.isSymbolicLink())
    .map((entry) => path.relative(links, pathOf(entry)).replaceAll(path.sep, "/"));
  for (const entry of await entriesUnder(serverFolder)) {
    if (!entry.isFile() || !entry.name.endsWith(".js")) continue;
    let code = await readFile(pathOf(entry), "utf8");
    for (const alias of aliases) {
      code = code.replaceAll(`"${alias}`, `"${alias.replace(/-[0-9a-f]+$/, "")}`);
    }
    await writeFile(pathOf(entry), code);
  }
}

async function copyPages(): Promise<void> {
  const copy = path.join(PACKAGED_PAGES, ".next");
  await cp(BUILD, copy, {
    recursive: true,
    filter: (file) => !NOT_SERVED.test(path.relative(BUILD, file)),
  });
  await unaliasPackages(path.join(copy, "server"));
  await cp(path.join(PROJECT_ROOT, "public"), path.join(PACKAGED_PAGES, "public"), {
    recursive: true,
  });
  // As JavaScript, so that starting needs no compiler.
  const config = JSON.stringify({ ...nextConfig, turbopack: undefined });
  await writeFile(path.join(PACKAGED_PAGES, "next.config.mjs"), `export default ${config};\n`);
}

export async function buildPackage(): Promise<void> {
  await buildIfStale();
  await rm(DIST, { recursive: true, force: true });
  await copyPages();
  await import("../../packages/prisma/build");
}
