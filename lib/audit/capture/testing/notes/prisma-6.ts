// Prisma 6's own runtimes, set up as its generated clients set them up. Its generator is not
// installed, because it would take over the `prisma` command.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
const load = (name) => require(`prisma-client-6/runtime/${name}.js`);

function wasmOf(name) {
  const file = `${name}_bg.postgresql`;
  const getModule = async () =>
    new WebAssembly.Module(Buffer.from(load(`${file}.wasm-base64`).wasm, "base64"));
  return {
    getRuntime: async () => load(file),
    getQueryCompilerWasmModule: getModule,
    getQueryEngineWasmModule: getModule,
  };
}

/** `library` is the Rust query engine, in its WebAssembly build, which needs no download. */
export function prisma6(engineType: "client" | "library", runtimeDataModel) {
  const schema = readFileSync(new URL("schema.prisma", import.meta.url), "utf8");
  const isRust = engineType === "library";
  return load(isRust ? "wasm-engine-edge" : "client").getPrismaClient({
    generator: { config: { engineType }, previewFeatures: [], binaryTargets: [] },
    relativePath: "",
    dirname: import.meta.dirname,
    clientVersion: require("prisma-client-6/package.json").version,
    datasourceNames: ["db"],
    activeProvider: "postgresql",
    inlineDatasources: { db: { url: { fromEnvVar: null, value: "postgresql://unused" } } },
    inlineSchema: schema.replace('"postgresql"', '$&\n  url = "postgresql://unused"'),
    copyEngine: true,
    runtimeDataModel,
    ...(isRust
      ? { engineWasm: wasmOf("query_engine") }
      : { compilerWasm: wasmOf("query_compiler") }),
  });
}
