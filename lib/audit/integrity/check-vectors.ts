// npm run test:vectors -- DIR: runs the verifier on the public RFC 6962 and RFC 8785 test vectors.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { canonicalJson } from "../shared/canonical-json";
import { verifyConsistency, verifyInclusion } from "./merkle";

type Vector = Record<"root" | "root1" | "root2" | "leafHash", string | null> &
  Record<"leafIdx" | "treeSize" | "size1" | "size2", number> & {
    proof: string[] | null;
    wantErr: boolean;
  };

const [folder = ""] = process.argv.slice(2);
const bytes = (text: string | null): Buffer => Buffer.from(text ?? "", "base64");
const read = <Value>(file: string): Value => JSON.parse(readFileSync(file, "utf8")) as Value;

const SUITES: Record<string, (file: string) => boolean> = {
  "merkle/inclusion"(file) {
    const { leafIdx, treeSize, root, leafHash, proof, wantErr } = read<Vector>(file);
    return (
      wantErr !==
      verifyInclusion({
        index: leafIdx,
        size: treeSize,
        root: bytes(root),
        leafHash: bytes(leafHash),
        proof: (proof ?? []).map(bytes),
      })
    );
  },
  "merkle/consistency"(file) {
    const { size1, size2, root1, root2, proof, wantErr } = read<Vector>(file);
    return (
      wantErr !==
      verifyConsistency(
        { size: size1, root: bytes(root1) },
        { size: size2, root: bytes(root2) },
        (proof ?? []).map(bytes),
      )
    );
  },
  "jcs/input": (file) =>
    Buffer.from(canonicalJson(read(file))).equals(
      readFileSync(path.join(folder, "jcs/output", path.basename(file))),
    ),
};

const totals = { passed: 0, failed: 0 };
for (const [suite, passes] of Object.entries(SUITES)) {
  const base = path.join(folder, suite);
  const files =
    folder && existsSync(base)
      ? readdirSync(base, { recursive: true, encoding: "utf8" }).filter((name) =>
          name.endsWith(".json"),
        )
      : [];
  const failures = files.filter((name) => !passes(path.join(base, name)));
  for (const name of failures) console.error(`Wrong result: ${suite}/${name}`);
  if (files.length === 0) console.error(`There are no vectors in ${base}.`);
  totals.passed += files.length - failures.length;
  totals.failed += files.length === 0 ? 1 : failures.length;
}
console.log(`vectors: ${totals.passed} passed, ${totals.failed} failed`);
process.exitCode = totals.failed > 0 ? 1 : 0;
