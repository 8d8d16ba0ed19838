import type { Queryable } from "../../shared/queryable";
import type { Findings } from "../findings";
import { erasuresOf, readSignature, Tally, type Removal, type SavedTally } from "../receipts";
import type { Sealed } from "../sealed-rows";
import type { Signer } from "../signer";

/** Beyond this many, those whose receipt does not exist are reported at once, to keep the saved state small. */
const MAX_OPEN = 1000;

export type SavedTallies = (SavedTally & { removal: Removal; id: string })[];

export type MarkedLeaf = Pick<Sealed, "index" | "hash" | "erased" | "purgedBy">;

/** The purges and erasures that a check has met, and that no receipt has accounted for yet. */
export class Tallies {
  private readonly open = new Map<string, { removal: Removal; id: string; tally: Tally }>();
  private readonly changed = new Set<string>();

  constructor(
    private readonly organizationId: string,
    saved: SavedTallies,
  ) {
    for (const { removal, id, ...tally } of saved)
      this.open.set(removal + id, { removal, id, tally: new Tally(tally) });
  }

  get isEmpty(): boolean {
    return this.open.size === 0;
  }

  save(): SavedTallies {
    return [...this.open.values()].map(({ tally, ...key }) => ({ ...key, ...tally.save() }));
  }

  /** Returns each removal that the leaf is marked with. A recount leaves out those that are not open. */
  add(leaf: MarkedLeaf, { isRecount = false } = {}): Removal[] {
    const marks: [Removal, string, string[]][] = leaf.purgedBy
      ? [["purged", leaf.purgedBy, []]]
      : [];
    for (const [id, parts] of erasuresOf(leaf.erased)) marks.push(["erased", id, parts]);
    for (const [removal, id, parts] of marks) {
      const key = removal + id;
      if (!isRecount && !this.open.has(key))
        this.open.set(key, { removal, id, tally: new Tally() });
      this.open.get(key)?.tally.add(leaf, parts);
      this.changed.add(key);
    }
    return marks.map(([removal]) => removal);
  }

  /** Empties the open tallies, so that they can be counted again from the log's start. */
  reset(): void {
    for (const open of this.open.values()) open.tally = new Tally();
  }

  /** Closes the tallies that their receipts account for. If no more can be added, it reports the rest. */
  async settle(
    database: Queryable,
    signer: Signer,
    { findings, areComplete }: { findings: Findings; areComplete: boolean },
  ): Promise<void> {
    const isCrowded = this.open.size > MAX_OPEN;
    for (const [key, { removal, id, tally }] of this.open) {
      if (!areComplete && !this.changed.has(key)) continue;
      const receipt = { removal, organizationId: this.organizationId, id };
      if (!(await tally.isAccountedFor(database, signer, receipt))) {
        const isHopeless = areComplete || (isCrowded && !(await readSignature(database, receipt)));
        if (!isHopeless) continue;
        findings.add(
          `${tally.count} entries are marked as ${removal} by entry ${id}, and no signed receipt accounts for that.`,
        );
      }
      this.open.delete(key);
    }
  }
}
