import { readdirSync } from "node:fs";
import path from "node:path";
import { ESLint } from "eslint";
import { expect, test } from "vitest";

const ROOT = path.dirname(import.meta.dirname);
const [CYCLE, PATHS, PACKAGES] = [
  "trailbook/no-import-cycle",
  "import/no-restricted-paths",
  "no-restricted-imports",
];
const eslint = new ESLint({
  cwd: ROOT,
  ruleFilter: ({ ruleId }) => [CYCLE, PATHS, PACKAGES].includes(ruleId),
});

/** The rules that `text` would break if it were the file at `filePath`. */
async function brokenRules(filePath, text) {
  const [{ messages }] = await eslint.lintText(text, { filePath });
  return [...new Set(messages.map(({ ruleId, message }) => ruleId ?? message))];
}

function anyFileIn(folder) {
  const names = readdirSync(path.join(ROOT, folder), { recursive: true });
  return `${folder}/${names.find((name) => /(?<!\.test)\.tsx?$/.test(name))}`;
}

function importOf(importer, imported) {
  const file = imported.endsWith(".ts") ? imported : anyFileIn(imported);
  const specifier = path.relative(path.dirname(importer), file).replace(/\.tsx?$/, "");
  return `import type { Thing } from "./${specifier}";`;
}

test.each([
  ["a value", 'import { hashLeaf } from "./merkle";', "lib/audit/integrity/sha256.ts"],
  ["a type", 'import type { TreeHead } from "./merkle";', "lib/audit/integrity/sha256.ts"],
  ["a re-export", 'export * from "./merkle";', "lib/audit/integrity/sha256.ts"],
  ["a dynamic import", 'await import("./merkle");', "lib/audit/integrity/sha256.ts"],
  ["several files", 'import "./sealer";', "lib/audit/integrity/sha256.ts"],
  ["an alias", 'import "@/lib/access/trail-reader";', "lib/access/viewer.ts"],
])("a cycle through %s is refused", async (_, text, file) => {
  expect(await brokenRules(file, text)).toEqual([CYCLE]);
});

test.each([
  ["lib/cli/new.ts", "app"],
  ["lib/server/new.ts", "lib/cli"],
  ["components/new.tsx", "lib/server"],
  ["lib/admin/new.ts", "components"],
  ["lib/forms/new.ts", "lib/admin"],
  ["lib/access/new.ts", "lib/forms"],
  ["lib/db/new.ts", "lib/access"],
  ["lib/audit/streams/new.ts", "lib/db/runtime.ts"],
  ["lib/audit/export/new.ts", "lib/audit/streams"],
  ["lib/audit/read/results/new.ts", "lib/audit/integrity"],
  ["lib/audit/shared/new.ts", "lib/audit/describe"],
  ["lib/audit/read/search-index/new.ts", "lib/audit/read/results"],
  ["lib/audit/read/filter/new.ts", "lib/audit/read/search-syntax"],
  ["packages/prisma/src/new.ts", "lib/audit/entry.ts"],
  ["app/new.ts", "lib/demo"],
  ["lib/admin/new.ts", "lib/demo"],
  ["lib/demo/new.ts", "app"],
  ["components/new.tsx", "lib/extensions.ts"],
  ["lib/forms/new.ts", "lib/extensions.ts"],
])("%s may not import from %s", async (file, imported) => {
  expect(await brokenRules(file, importOf(file, imported))).toEqual([PATHS]);
});

test.each([
  ["app/new.ts", "lib/audit/entry.ts"],
  ["lib/audit/streams/new.ts", "lib/audit/read/results"],
  ["lib/audit/read/results/new.ts", "lib/audit/read/filter"],
  ["lib/audit/shared/new.ts", "packages/prisma/src"],
  ["packages/prisma/src/new.ts", "packages/prisma/src"],
  ["lib/extensions.ts", "lib/demo/seed/random.ts"],
  ["lib/demo/new.ts", "components"],
  ["lib/admin/new.ts", "lib/extensions.ts"],
  ["bench/new.ts", "lib/demo"],
  ["lib/audit/new.test.ts", "lib/demo"],
])("%s may import from %s", async (file, imported) => {
  expect(await brokenRules(file, importOf(file, imported))).toEqual([]);
});

test("the @/ alias is no way around the layers", async () => {
  expect(await brokenRules("lib/db/new.ts", 'import "@/lib/access/viewer";')).toEqual([PATHS]);
});

test.each(["react", "next/headers"])("lib/audit may not import %s", async (name) => {
  expect(await brokenRules("lib/audit/new.ts", `import "${name}";`)).toEqual([PACKAGES]);
});
