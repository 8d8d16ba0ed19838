import type { Pool } from "pg";
import { isEmpty, isGone } from "../integrity/leaf";
import { SEALED_COLUMNS, WITH_ENTRIES } from "../integrity/sealed-rows";
import type { Vault } from "../integrity/vault";
import { actorsOrganization } from "../shared/as-actor";
import { inPoolTransaction } from "../shared/in-transaction";
import { sql } from "../shared/sql";
import { beginErasure, blankValues, type Erasure } from "./blank-values";
import { chooseSource } from "./choose-source";
import { findIdentifiers, personalParts, type Person } from "./person";

interface EraseOptions {
  subject: Person;
  dryRun: boolean;
  onProgress?(scanned: number): void;
}

/**
 * Takes one person's data out of the sealed entries of the actor's organization, in one transaction
 * with the entry that accounts for it. `pool` is the owner's: the application cannot do this.
 */
export function erase(
  pool: Pool,
  vault: Vault,
  { subject, ...options }: EraseOptions,
): Promise<Erasure> {
  const organizationId = actorsOrganization();
  return inPoolTransaction(pool, async (client) => {
    const receipt = await beginErasure(client);
    const limit = await chooseSource(client, organizationId, subject);
    const isPersonal = personalParts(
      subject,
      await findIdentifiers(client, organizationId, subject, limit),
      limit,
    );
    return blankValues<{ isReceipt: boolean }>(client, vault, {
      ...options,
      receipt,
      details: { subject_id: subject.id },
      candidates: sql`
        select ${SEALED_COLUMNS}, json_build_object(
          'isHeld', trailbook_audit.is_held(entries.*), 'isReceipt', trailbook_audit.is_receipt(entries.*)
        ) as facts
        from trailbook_audit.leaves ${WITH_ENTRIES}
        where leaves.organization_id = ${organizationId} and purged_by is null order by position`,
      choose: ({ entry, parts }, leaf, { isReceipt }) =>
        [...parts]
          // A receipt's notes hold the signature that other entries depend on.
          .filter(([part]) => !(isReceipt && part === "notes"))
          .filter(([part, locations]) => !isGone(leaf, part) && !isEmpty(locations))
          .filter(([part, locations]) => isPersonal(entry, part, locations))
          .flatMap(([, locations]) => locations),
    });
  });
}
