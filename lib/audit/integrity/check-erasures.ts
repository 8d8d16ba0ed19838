import type { ErasedParts } from "./leaf";
import { erasuresOf, Tally } from "./receipts";
import type { Sealed } from "./sealed-rows";
import type { Signer } from "./signer";
import type { Queryable } from "../shared/queryable";

/** Returns a test for whether signed receipts account for all that was erased of a leaf. */
export function erasureChecker(
  database: Queryable,
  signer: Signer,
  organizationId: string,
): (leaf: Sealed) => Promise<boolean> {
  const receipts = new Map<string, Map<number, string>>();

  /** The parts that one erasure took, by position; none unless its receipt says the same. */
  async function partsTakenBy(id: string): Promise<Map<number, string>> {
    const { rows } = await database.query<{ index: number; hash: Buffer; erased: ErasedParts }>(
      `select position::float8 as index, hash, erased from trailbook_audit.leaves
       where organization_id = $1 and strpos(erased::text, $2) > 0 order by position`,
      [organizationId, id],
    );
    const [tally, taken] = [new Tally(), new Map<number, string>()];
    for (const leaf of rows) {
      const parts = erasuresOf(leaf.erased).get(id);
      if (!parts) continue;
      tally.add(leaf, parts);
      taken.set(leaf.index, JSON.stringify(parts));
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
