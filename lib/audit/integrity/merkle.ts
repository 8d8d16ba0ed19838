// RFC 6962 hashing and the checking of its proofs, by the algorithms of RFC 9162, 2.1.3.2 and 2.1.4.2.

import { digestBytes, digestOf, sha256 } from "./sha256";

export const HASH_BYTES = 32;

const LEAF_PREFIX = Buffer.of(0);
const NODE_PREFIX = Buffer.of(1);

export const EMPTY_ROOT = sha256();

export function hashLeaf(leaf: Uint8Array | string): Buffer {
  return typeof leaf === "string"
    ? digestBytes(digestOf(LEAF_PREFIX, leaf, "binary"))
    : sha256(LEAF_PREFIX, leaf);
}

export function hashChildren(left: Uint8Array, right: Uint8Array): Buffer {
  return sha256(NODE_PREFIX, left, right);
}

/** For each of a proof's hashes, whether it stands to the left; undefined if there are too few or many. */
function sidesOf(node: number, lastNode: number, length: number): boolean[] | undefined {
  const sides: boolean[] = [];
  for (; lastNode > 0; [node, lastNode] = [Math.floor(node / 2), Math.floor(lastNode / 2)]) {
    // The last node of a level has no sibling when it is a left child.
    if (node % 2 === 1 || node < lastNode) sides.push(node % 2 === 1);
  }
  return sides.length === length ? sides : undefined;
}

const isCount = (value: number): boolean => Number.isSafeInteger(value) && value >= 0;
const isHash = (value: Uint8Array): boolean => value.length === HASH_BYTES;

export function verifyInclusion(claim: {
  index: number;
  size: number;
  leafHash: Buffer;
  proof: Buffer[];
  root: Buffer;
}): boolean {
  const { index, size, leafHash, proof, root } = claim;
  if (!isCount(index) || !isCount(size) || index >= size || ![leafHash, ...proof].every(isHash))
    return false;
  const sides = sidesOf(index, size - 1, proof.length);
  const computed = proof.reduce(
    (node, sibling, step) =>
      sides?.[step] ? hashChildren(sibling, node) : hashChildren(node, sibling),
    leafHash,
  );
  return sides !== undefined && computed.equals(root);
}

export interface TreeHead {
  size: number;
  root: Buffer;
}

/** Whether `newer` begins with `older`. There is no such proof for an empty tree. */
export function verifyConsistency(older: TreeHead, newer: TreeHead, proof: Buffer[]): boolean {
  if (!isCount(older.size) || !isCount(newer.size) || older.size === 0 || older.size > newer.size)
    return false;
  if (older.size === newer.size) return proof.length === 0 && older.root.equals(newer.root);

  // Start from the largest complete subtree that ends the older tree, which may be all of it.
  let [node, lastNode] = [older.size - 1, newer.size - 1];
  while (node % 2 === 1) [node, lastNode] = [Math.floor(node / 2), Math.floor(lastNode / 2)];
  const [start, ...path] = node === 0 ? [older.root, ...proof] : proof;
  const sides = sidesOf(node, lastNode, path.length);
  if (!start || !sides || ![start, ...path].every(isHash)) return false;

  let [olderRoot, newerRoot] = [start, start];
  path.forEach((sibling, step) => {
    if (sides[step]) olderRoot = hashChildren(sibling, olderRoot);
    newerRoot = sides[step] ? hashChildren(sibling, newerRoot) : hashChildren(newerRoot, sibling);
  });
  return olderRoot.equals(older.root) && newerRoot.equals(newer.root);
}
