import { execFileSync } from "node:child_process";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import postcss from "postcss";
import { beforeAll, expect, test } from "vitest";
import { compileStyles } from "../tools/compile-styles";

const FOLDER = path.join(import.meta.dirname, "..");

beforeAll(() => {
  execFileSync(process.execPath, ["../../lib/cli/run-script.js", "build.ts"], { cwd: FOLDER });
});

// In one file, so that the parts that load later count too, and so do the styles.
test.each([
  ["ActivityPanel", 40_000],
  ["AuditFeed", 120_000],
])("%s adds at most %i bytes gzipped, and needs only React", async (name, limit) => {
  const { outputFiles, metafile } = await build({
    stdin: {
      contents: `export { TrailbookProvider, ${name} } from "@trailbook/react";`,
      resolveDir: FOLDER,
    },
    bundle: true,
    minify: true,
    format: "esm",
    external: ["react", "react-dom"],
    logLevel: "error",
    write: false,
    metafile: true,
  });
  const size = gzipSync(outputFiles[0].contents).length;
  console.log(`${name}: ${size} bytes gzipped`);
  expect(size).toBeLessThanOrEqual(limit);
  expect(Object.keys(metafile.inputs).filter((file) => file.includes("node_modules"))).toEqual([]);
  expect(outputFiles[0].text).not.toMatch(/ZodError|new Function|\beval\(|process\.env/);
});

test("no style reaches outside the components, or has a name that a host may use", async () => {
  const root = postcss.parse(await compileStyles());
  const [selectors, names] = [[], []];
  root.walkRules((rule) => {
    if (rule.parent.name !== "keyframes") selectors.push(...rule.selectors);
  });
  root.walkAtRules(/^(layer|property|keyframes)$/, ({ params }) => void names.push(params));
  root.walkDecls(/^--/, ({ prop }) => void names.push(prop));
  expect(selectors.length).toBeGreaterThan(100);
  expect(selectors.filter((selector) => !/^\.trailbook\b/.test(selector))).toEqual([]);
  expect(names.filter((name) => !/^(--)?tb-/.test(name))).toEqual([]);
});
