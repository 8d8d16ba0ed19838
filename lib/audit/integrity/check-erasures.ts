import type { ErasedParts } from "./leaf";
import { erasuresOf, Tally } from "./receipts";
import type { Sealed } from "./sealed-rows";
import type { Signer } from "./signer";
import type { Queryable } from "../shared/queryable";

type ErasedLeaf = { index: number; hash: Buffer; erased: ErasedParts };

/** The next leaves that name the receipt `id`. */
async function readErased(
  database: Queryable,
  { organizationId, id, after }: { organizationId: string; id: string; after: number },
): Promise<ErasedLeaf[]> {
  const { rows } = await database.query<ErasedLeaf>(
    `select position::float8 as index, hash, erased from trailbook_audit.leaves
     where organization_id = $1 and position > $3 and erased is not null and strpos(erased::text, $2) > 0
     order by position limit 5000`,
    [organizationId, id, after],
  );
  return rows;
}

/** Returns a test for whether signed receipts account for all that was erased of a leaf. */
export function erasureChecker(
  database: Queryable,
  signer: Signer,
  organizationId: string,
): (leaf: Sealed) => Promise<boolean> {
  const receipts = new Map<string, Map<number, string>>();

  /** The parts that one erasure took, by position; none unless its receipt says the same. */
  async function partsTakenBy(id: string): Promise<Map<number, string>> {
    const [tally, taken] = [new Tally(), new Map<number, string>()];
    for (let after: number | undefined = -1; after !== undefined;) {
      const leaves = await readErased(database, { organizationId, id, after });
      for (const leaf of leaves) {
        const parts = erasuresOf(leaf.erased).get(id);
        if (!parts) continue;
        tally.add(leaf, parts);
        taken.set(leaf.index, JSON.stringify(parts));
      }
      after = leaves.at(-1)?.index;
    }
    const receipt = { removal: "erased", organizationId, id } as const;
    return (await tally.isAccountedFor(database, signer, receipt)) ? taken : new Map();
  }

  return async ({ index, erased }) => {
    for (const [id, parts] of erasuresOf(erased)) {
      if (!receipts.has(id)) receipts.set(id, await partsTakenBy(id));
      if (receipts.get(id)?.get(index) !== JSON.stringify(parts)) return false;
    }
    return true;
  };
}
