// Running this file fills `dist`, which is `@trailbook/react`.

import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import path from "node:path";
import { build, type BuildOptions } from "esbuild";
import ts from "typescript";
import { compileStyles } from "./tools/compile-styles";

const FOLDER = import.meta.dirname;
const DIST = path.join(FOLDER, "dist");

async function writeCode(): Promise<void> {
  const styles = `export const STYLES = ${JSON.stringify(await compileStyles())};`;
  const options: BuildOptions = {
    absWorkingDir: FOLDER,
    outdir: DIST,
    bundle: true,
    external: ["react", "react-dom"],
    target: "es2022",
    mainFields: ["module", "main"],
    jsx: "automatic",
    tsconfigRaw: {},
    define: { "process.env.NODE_ENV": '"production"' },
    minifySyntax: true,
    banner: { js: '"use client";' },
    plugins: [
      {
        name: "trailbook",
        setup(hooks) {
          hooks.onLoad({ filter: /react[\\/]src[\\/]styles\.ts$/ }, () => ({ contents: styles }));
          // An icon's module seems to have side effects, which would keep the feed's icons in the panel.
          hooks.onLoad({ filter: /lucide-react[\\/].*[\\/]icons[\\/]/ }, async (file) => ({
            contents: (await readFile(file.path, "utf8"))
              .replace(/^__iconData\.node;$/m, "")
              .replace("= createLucideIcon(", "= /* @__PURE__ */ createLucideIcon("),
          }));
          hooks.onResolve({ filter: /^react\/jsx-runtime$/ }, ({ importer }) =>
            importer.startsWith(path.join(FOLDER, "src"))
              ? { path: path.join(FOLDER, "tools", "jsx-runtime.ts") }
              : undefined,
          );
        },
      },
    ],
  };
  // With a chunk for each part, a host that shows only the panel does not get the feed.
  const parts = ["index.ts", "provider.tsx", "hooks.ts", "activity-panel.tsx", "audit-feed.tsx"];
  await build({
    ...options,
    entryPoints: parts.map((part) => `src/${part}`),
    format: "esm",
    splitting: true,
  });
  await build({
    ...options,
    entryPoints: ["src/index.ts"],
    format: "cjs",
    outExtension: { ".js": ".cjs" },
  });
}

/** Declares one file of `src`, and those that its declarations import. */
async function declare(name: string): Promise<void> {
  const fileName = ts.sys.fileExists(path.join(FOLDER, "src", `${name}.ts`))
    ? `${name}.ts`
    : `${name}.tsx`;
  const source = await readFile(path.join(FOLDER, "src", fileName), "utf8");
  const { outputText } = ts.transpileDeclaration(source, { fileName });
  await writeFile(path.join(DIST, "types", `${name}.d.ts`), outputText);
  for (const { fileName: imported } of ts.preProcessFile(outputText).importedFiles) {
    if (/^\.\/[\w-]+$/.test(imported)) await declare(imported.slice(2));
    else if (imported !== "react") throw new Error(`The types of ${fileName} need ${imported}.`);
  }
}

// The declarations are marked as CommonJS, whose imports need no extensions, and which both
// formats can re-export.
async function writeTypes(): Promise<void> {
  await mkdir(path.join(DIST, "types"));
  await declare("index");
  await writeFile(path.join(DIST, "types", "package.json"), '{ "type": "commonjs" }\n');
  for (const file of ["index.d.ts", "index.d.cts"]) {
    await writeFile(path.join(DIST, file), 'export * from "./types/index.js";\n');
  }
}

await rm(DIST, { recursive: true, force: true });
await writeCode();
await writeTypes();
