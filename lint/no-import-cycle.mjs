// `import/no-cycle` skips type imports, which tie two files together just as other imports do.

import { existsSync, readFileSync, statSync } from "node:fs";
import path from "node:path";
import ts from "typescript";

const ROOT = path.dirname(import.meta.dirname);
const SOURCE = /\.(tsx?|m?js)$/;
const ENDINGS = ["", ".ts", ".tsx", "/index.ts"];

/** By file: its imports, and when it was saved, since an editor keeps ESLint running. */
const cache = new Map();

/** The source file of ours that an import names; undefined for a package or generated code. */
function resolve(importer, specifier) {
  if (!/^(\.|@\/)/.test(specifier) || specifier.includes("/generated/")) return undefined;
  const base = specifier.startsWith("@/")
    ? path.join(ROOT, specifier.slice(2))
    : path.resolve(path.dirname(importer), specifier);
  // TypeScript also lets "./a.js" stand for a.ts.
  return [...ENDINGS.map((ending) => base + ending), base.replace(/\.js$/, ".ts")].find(
    (file) => SOURCE.test(file) && existsSync(file),
  );
}

function importsIn(file, text) {
  return ts
    .preProcessFile(text)
    .importedFiles.map(({ fileName, pos }) => ({ target: resolve(file, fileName), offset: pos }))
    .filter(({ target }) => target);
}

function savedImportsOf(file) {
  const savedAt = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  if (savedAt === undefined) return [];
  if (cache.get(file)?.savedAt !== savedAt)
    cache.set(file, { savedAt, imports: importsIn(file, readFileSync(file, "utf8")) });
  return cache.get(file).imports;
}

/** A chain of imports that leads from `file` to `goal`, if there is one. */
function findChain(file, goal, visited) {
  if (file === goal) return [file];
  if (visited.has(file)) return undefined;
  visited.add(file);
  for (const { target } of savedImportsOf(file)) {
    const rest = findChain(target, goal, visited);
    if (rest) return [file, ...rest];
  }
  return undefined;
}

export const noImportCycle = {
  meta: { type: "problem", messages: { cycle: "Import cycle: {{chain}}" } },
  create: (context) => ({
    Program() {
      const { filename, sourceCode } = context;
      const visited = new Set();
      for (const { target, offset } of importsIn(filename, sourceCode.text)) {
        const chain = findChain(target, filename, visited);
        if (!chain) continue;
        context.report({
          loc: sourceCode.getLocFromIndex(offset),
          messageId: "cycle",
          data: { chain: chain.map((file) => path.relative(ROOT, file)).join(" → ") },
        });
      }
    },
  }),
};
