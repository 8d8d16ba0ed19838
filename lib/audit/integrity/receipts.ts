// A purge or an erasure is accounted for by an entry that commits to what it removed. The signing
// key signs that commitment, so someone who has only the database cannot make one.

import { createHash } from "node:crypto";
import type { EntryRow } from "../entry";
import type { ErasedParts } from "./leaf";
import type { Signer } from "./signer";
import type { Queryable } from "../shared/queryable";

export type Removal = "purged" | "erased";

export type Receipt = { count: number; digest: string; signature: string };

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

/** A leaf's erased parts as receipts list them, by the entry that is said to account for them. */
export function erasuresOf(erased: ErasedParts | null | undefined): Map<string, string[]> {
  const erasures = new Map<string, string[]>();
  for (const [part, erasure] of Object.entries(erased ?? {})) {
    for (const step of [erasure?.earlier ?? [], erasure].flat()) {
      const by = String(step?.by);
      erasures.set(by, [...(erasures.get(by) ?? []), step?.kept ? `${part} ${step.kept}` : part]);
    }
  }
  return erasures;
}

/** What one purge or erasure touched. Leaves must be added in the log's order. */
export class Tally {
  count = 0;
  private readonly hash = createHash("sha256");

  add({ index, hash }: { index: number; hash: Buffer }, parts: string[] = []): void {
    this.count++;
    this.hash.update(`${JSON.stringify([index, hash.toString("base64"), ...parts.toSorted()])}\n`);
  }

  private digest(): string {
    return this.hash.copy().digest("base64");
  }

  sign(signer: Signer, removal: Removal, organizationId: string): Receipt {
    const [count, digest] = [this.count, this.digest()];
    return {
      count,
      digest,
      signature: signer.signStatement(removal, [organizationId, count, digest]),
    };
  }

  /** Whether the entry `id` holds a signature of exactly this tally. */
  async isAccountedFor(
    database: Queryable,
    signer: Signer,
    { removal, organizationId, id }: { removal: Removal; organizationId: string; id: string },
  ): Promise<boolean> {
    const { rows } = await database.query<EntryRow>(
      "select details from trailbook_audit.entries where organization_id = $1 and id = $2 and action = $3",
      [organizationId, UUID.test(id) ? id : null, removal],
    );
    const facts = [organizationId, this.count, this.digest()];
    return signer.hasSigned(removal, facts, String(rows[0]?.details?.signature));
  }
}
