import nextVitals from "eslint-config-next/core-web-vitals";
import nextTypescript from "eslint-config-next/typescript";
import { defineConfig, globalIgnores } from "eslint/config";
import { noImportCycle } from "./lint/no-import-cycle.mjs";

const TESTS = ["**/*.test.ts", "**/testing/**", "e2e/**"];

// In each list, a layer may import only those after it. Paths in one inner list share a layer.
const LAYERS = [
  "app",
  "lib/cli",
  "lib/server",
  "components",
  "lib/admin",
  "lib/forms",
  "lib/access",
  ["lib/db", "lib/settings.ts"],
  "lib/audit",
  ["lib/log", "lib/operator-error.ts", "lib/project.js"],
];
const AUDIT_LAYERS = [
  "alerts",
  ["streams", "store"],
  "export",
  "undo",
  "retention",
  "integrity",
  "read",
  "capture",
  "policy",
  "describe",
  "shared",
  "entry.ts",
];
const READ_LAYERS = [["results", "past-state"], ["search-index", "search-syntax"], "filter"];

function layerZones(layers, folder = ".") {
  const paths = layers.map((layer) => [layer].flat().map((name) => `${folder}/${name}`));
  return paths.slice(1).map((target, index) => ({
    target,
    from: paths.slice(0, index + 1).flat(),
    message: "Imports point down the layers that eslint.config.mjs lists.",
  }));
}

const ZONES = [
  ...layerZones(LAYERS),
  ...layerZones(AUDIT_LAYERS, "lib/audit"),
  ...layerZones(READ_LAYERS, "lib/audit/read"),
  {
    target: "packages/prisma",
    from: ".",
    except: ["packages/prisma", "node_modules"],
    message: "This package is published by itself.",
  },
  {
    target: "packages/react",
    from: ["app", "components"],
    message: "This package is published by itself.",
  },
  {
    target: ["components", ...LAYERS.slice(LAYERS.indexOf("lib/forms")).flat()],
    from: "lib/extensions.ts",
    message: "Only app, lib/cli, lib/server and lib/admin may import the extensions.",
  },
  { target: ["lib/demo", "lib/extensions.ts"], from: "app", message: "Nothing imports a route." },
];

const DEMO_ZONE = {
  target: ".",
  from: "lib/demo",
  message: "The product reaches the demo only through lib/extensions.ts.",
};

const restrictTo = (zones) => ({
  "import/no-restricted-paths": ["error", { basePath: import.meta.dirname, zones }],
});

export default defineConfig([
  globalIgnores([
    "**/.next",
    ".prisma",
    "**/.trailbook",
    "**/dist",
    "**/generated",
    "test-results",
    "**/next-env.d.ts",
  ]),
  ...nextVitals,
  ...nextTypescript,
  {
    plugins: { trailbook: { rules: { "no-import-cycle": noImportCycle } } },
    rules: { "trailbook/no-import-cycle": "error" },
  },
  {
    files: ["**/*.{ts,tsx}"],
    ignores: TESTS,
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  { ignores: [...TESTS, "bench/**"], rules: restrictTo([...ZONES, DEMO_ZONE]) },
  { files: ["lib/demo/**", "lib/extensions.ts"], ignores: TESTS, rules: restrictTo(ZONES) },
  {
    files: ["lib/audit/**"],
    ignores: TESTS,
    rules: {
      "no-restricted-imports": [
        "error",
        {
          patterns: [
            {
              regex: "^(@/|next|react|lucide-react|server-only)",
              message: "lib/audit knows nothing of Next or React.",
            },
          ],
        },
      ],
    },
  },
]);
