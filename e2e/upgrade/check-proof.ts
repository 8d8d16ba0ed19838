import { createPublicKey, hash, verify } from "node:crypto";
import { expect } from "@playwright/test";

const sha256 = (prefix, ...parts) =>
  hash("sha256", Buffer.concat([Buffer.of(prefix), ...parts]), "buffer");
const bytes = (base64) => Buffer.from(base64, "base64");

/** The root that an audit path leads to, by RFC 9162, section 2.1.3.2. */
function rootOf(leaf, index, size, auditPath) {
  let [node, position, last] = [sha256(0, leaf), index, size - 1];
  for (const sibling of auditPath) {
    // The last node of a level moves up unpaired until it is a right child.
    while (position === last && position > 0 && position % 2 === 0)
      [position, last] = [position >> 1, last >> 1];
    node = position % 2 === 1 ? sha256(1, sibling, node) : sha256(1, node, sibling);
    [position, last] = [position >> 1, last >> 1];
  }
  return node;
}

/** Checks a proof as someone outside would, with none of the product's code. Returns its leaf. */
export function checkProof(proof, verifierKey) {
  const [inclusion, checkpoint, signatures] = proof.split("\n\n");
  const [format, extra, index, ...auditPath] = inclusion.split("\n");
  const [origin, size, root] = checkpoint.split("\n");
  expect(format).toBe("c2sp.org/tlog-proof@v1");
  const leaf = bytes(extra.split(" ")[1]);
  const reached = rootOf(leaf, Number(index.split(" ")[1]), Number(size), auditPath.map(bytes));
  expect(reached.toString("base64")).toBe(root);

  const [, keyName, key] = /^(.+?)\+[\da-f]{8}\+(.+)$/.exec(verifierKey.trim());
  expect(origin).toBe(keyName);
  const x = bytes(key).subarray(1).toString("base64url");
  const publicKey = createPublicKey({ format: "jwk", key: { kty: "OKP", crv: "Ed25519", x } });
  const signature = bytes(signatures.split("\n")[0].split(" ")[2]).subarray(4);
  expect(verify(null, Buffer.from(`${checkpoint}\n`), publicKey, signature)).toBe(true);
  return JSON.parse(String(leaf));
}
