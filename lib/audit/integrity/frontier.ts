import { EMPTY_ROOT, hashChildren } from "./merkle";

/** Subtrees of fewer than 2 to this power leaves are not stored; they are quick to hash again. */
export const FIRST_STORED_LEVEL = 4;

export function rootOfSubtrees(leftToRight: Buffer[]): Buffer {
  return leftToRight.length > 0
    ? leftToRight.reduceRight((right, left) => hashChildren(left, right))
    : EMPTY_ROOT;
}

/** The right edge of a tree: all that it takes to add leaves and know the root. */
export class Frontier {
  constructor(
    public size = 0,
    /** The roots of its complete subtrees, largest first. */
    readonly subtrees: Buffer[] = [],
  ) {}

  /** Returns what is stored beside the leaf: the roots of the large subtrees that it completes. */
  append(leafHash: Buffer): Buffer | null {
    const completed: Buffer[] = [];
    let node = leafHash;
    for (let below = this.size++, level = 1; below % 2 === 1; below = (below - 1) / 2, level++) {
      node = hashChildren(this.subtrees.pop() ?? EMPTY_ROOT, node);
      if (level >= FIRST_STORED_LEVEL) completed.push(node);
    }
    this.subtrees.push(node);
    return completed.length > 0 ? Buffer.concat(completed) : null;
  }

  root(): Buffer {
    return rootOfSubtrees(this.subtrees);
  }
}
