// A purge or an erasure is accounted for by an entry that commits to what it removed. The signing
// key signs that commitment, so someone who has only the database cannot make one.

import type { EntryRow } from "../entry";
import type { ErasedParts } from "./leaf";
import { ResumableSha256, type SavedHash } from "./resumable-sha256";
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

export interface ReceiptKey {
  removal: Removal;
  organizationId: string;
  /** Of the entry that is the receipt. */
  id: string;
}

/** Undefined if there is no such receipt. */
export async function readSignature(
  database: Queryable,
  { removal, organizationId, id }: ReceiptKey,
): Promise<string | undefined> {
  const { rows } = await database.query<EntryRow>(
    "select details from trailbook_audit.entries where organization_id = $1 and id = $2 and action = $3",
    [organizationId, UUID.test(id) ? id : null, removal],
  );
  return rows[0] && String(rows[0].details?.signature);
}

export interface SavedTally {
  count: number;
  hash: SavedHash;
}

/** What one purge or erasure touched. Leaves must be added in the log's order. */
export class Tally {
  count: number;
  private readonly hash: ResumableSha256;

  constructor(saved?: SavedTally) {
    this.count = saved?.count ?? 0;
    this.hash = new ResumableSha256(saved?.hash);
  }

  save(): SavedTally {
    return { count: this.count, hash: this.hash.save() };
  }

  add({ index, hash }: { index: number; hash: Buffer }, parts: string[] = []): void {
    this.count++;
    const line = JSON.stringify([index, hash.toString("base64"), ...parts.toSorted()]);
    this.hash.update(Buffer.from(`${line}\n`));
  }

  private digest(): string {
    return this.hash.digest().toString("base64");
  }

  sign(signer: Signer, removal: Removal, organizationId: string): Receipt {
    const [count, digest] = [this.count, this.digest()];
    return {
      count,
      digest,
      signature: signer.signStatement(removal, [organizationId, count, digest]),
    };
  }

  /** Whether the receipt holds a signature of exactly this tally. */
  async isAccountedFor(database: Queryable, signer: Signer, key: ReceiptKey): Promise<boolean> {
    const signature = await readSignature(database, key);
    const facts = [key.organizationId, this.count, this.digest()];
    return signature !== undefined && signer.hasSigned(key.removal, facts, signature);
  }
}
