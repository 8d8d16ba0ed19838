import type { Queryable } from "../shared/queryable";
import { FIRST_STORED_LEVEL, Frontier, rootOfSubtrees } from "./frontier";
import { HASH_BYTES } from "./merkle";

/** The leaves from `start` up to but not including `end`. */
type LeafRange = [start: number, end: number];

function largestPowerOfTwo(atMost: number): number {
  let power = 1;
  while (power * 2 <= atMost) power *= 2;
  return power;
}

/** Splits a range that is a node of the tree into its complete subtrees. */
function completeRanges([start, end]: LeafRange): LeafRange[] {
  if (start === end) return [];
  const middle = start + largestPowerOfTwo(end - start);
  return [[start, middle], ...completeRanges([middle, end])];
}

/** RFC 6962, 2.1.1. */
function inclusionRanges(index: number, [start, end]: LeafRange): LeafRange[] {
  if (end - start === 1) return [];
  const middle = start + largestPowerOfTwo(end - start - 1);
  return index < middle
    ? [...inclusionRanges(index, [start, middle]), [middle, end]]
    : [...inclusionRanges(index, [middle, end]), [start, middle]];
}

/** RFC 6962, 2.1.2. */
function consistencyRanges(older: number, [start, end]: LeafRange): LeafRange[] {
  if (older === end) return start === 0 ? [] : [[start, end]];
  const middle = start + largestPowerOfTwo(end - start - 1);
  return older <= middle
    ? [...consistencyRanges(older, [start, middle]), [middle, end]]
    : [...consistencyRanges(older, [middle, end]), [start, middle]];
}

const isStored = ([start, end]: LeafRange): boolean => end - start >= 2 ** FIRST_STORED_LEVEL;

function positionsFor([start, end]: LeafRange): number[] {
  return isStored([start, end])
    ? [end - 1]
    : Array.from({ length: end - start }, (_, offset) => start + offset);
}

function positionsOf(ranges: LeafRange[]): number[] {
  return [...new Set(ranges.flatMap(completeRanges).flatMap(positionsFor))];
}

interface StoredLeaf {
  position: number;
  hash: Buffer;
  nodes: Buffer | null;
}

/** Returns a function that gives a range's hash. A missing row gives a wrong one, which no check accepts. */
function hashesFrom(rows: StoredLeaf[]): (range: LeafRange) => Buffer {
  const byPosition = new Map(rows.map((row) => [row.position, row]));
  const hashOfComplete = (range: LeafRange): Buffer => {
    const [start, end] = range;
    if (isStored(range)) {
      const offset = (Math.log2(end - start) - FIRST_STORED_LEVEL) * HASH_BYTES;
      return (
        byPosition.get(end - 1)?.nodes?.subarray(offset, offset + HASH_BYTES) ??
        Buffer.alloc(HASH_BYTES)
      );
    }
    const subtree = new Frontier();
    for (const position of positionsFor(range))
      subtree.append(byPosition.get(position)?.hash ?? Buffer.alloc(HASH_BYTES));
    return subtree.root();
  };
  const known = new Map<string, Buffer>();
  return (range) => {
    const hash =
      known.get(range.join()) ?? rootOfSubtrees(completeRanges(range).map(hashOfComplete));
    known.set(range.join(), hash);
    return hash;
  };
}

/** The right edges of many organizations' trees, given their sizes, from one query. */
export async function readFrontiers(
  database: Queryable,
  sizes: [organizationId: string, size: number][],
): Promise<Frontier[]> {
  const wanted = sizes.map(([, size]) => positionsOf([[0, size]]));
  const { rows } = await database.query<StoredLeaf & { tree: number }>(
    `select tree, leaves.position::float8, hash, nodes
     from unnest($1::int[], $2::text[], $3::bigint[]) wanted (tree, organization_id, position)
     join trailbook_audit.leaves
       on leaves.organization_id = wanted.organization_id collate "C" and leaves.position = wanted.position`,
    [
      `{${wanted.flatMap((positions, tree) => positions.map(() => tree)).join()}}`,
      wanted.flatMap((positions, tree) => positions.map(() => sizes[tree]?.[0])),
      `{${wanted.flat().join()}}`,
    ],
  );
  const leaves = sizes.map((): StoredLeaf[] => []);
  for (const row of rows) leaves[row.tree]?.push(row);
  return sizes.map(
    ([, size], tree) =>
      new Frontier(size, completeRanges([0, size]).map(hashesFrom(leaves[tree] ?? []))),
  );
}

/** Reads hashes of one organization's tree. */
export class StoredTree {
  constructor(
    private readonly database: Queryable,
    private readonly organizationId: string,
  ) {}

  /** Loads what the ranges need in one query, and returns a function that gives the hash of each. */
  private async load(ranges: LeafRange[]): Promise<(range: LeafRange) => Buffer> {
    const { rows } = await this.database.query<StoredLeaf>(
      "select position::float8, hash, nodes from trailbook_audit.leaves where organization_id = $1 and position = any($2)",
      [this.organizationId, positionsOf(ranges)],
    );
    return hashesFrom(rows);
  }

  async frontier(size: number): Promise<Frontier> {
    const ranges = completeRanges([0, size]);
    return new Frontier(size, ranges.map(await this.load(ranges)));
  }

  async inclusionProofs(indexes: number[], size: number): Promise<Buffer[][]> {
    const proofs = indexes.map((index) => inclusionRanges(index, [0, size]));
    const hashOf = await this.load(proofs.flat());
    return proofs.map((ranges) => ranges.map(hashOf));
  }

  /** `older` must be from 1 to `size`. */
  async consistencyProof(older: number, size: number): Promise<Buffer[]> {
    if (older === size) return [];
    const ranges = consistencyRanges(older, [0, size]);
    return ranges.map(await this.load(ranges));
  }
}
