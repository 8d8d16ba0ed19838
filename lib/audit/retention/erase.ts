import type { Pool, PoolClient } from "pg";
import { fill, findParts } from "../integrity/erasable";
import { inPoolTransaction } from "../shared/in-transaction";
import { commit, isEmpty, matchesLeaf, saltOf, saltsOf, type ErasedParts } from "../integrity/leaf";
import { Tally } from "../integrity/receipts";
import {
  SEALED_COLUMNS,
  toSealed,
  WITH_ENTRIES,
  type Sealed,
  type SealedRow,
} from "../integrity/sealed-rows";
import type { Vault } from "../integrity/vault";
import { sql } from "../shared/sql";
import { actorsOrganization, carryActor } from "../shared/as-actor";
import { chooseSource } from "./choose-source";
import { findIdentifiers, personalParts, type Person } from "./person";

const BATCH_SIZE = 1000;

export interface Erasure {
  erased: number;
  /** Entries with the person's data that a legal hold keeps as they are. */
  held: number;
  /** Entries with the person's data that were tampered with, and are kept as evidence. */
  altered: number;
}

interface EraseOptions {
  subject: Person;
  dryRun: boolean;
  onProgress?(scanned: number): void;
}

type Candidate = SealedRow & { is_held: boolean; is_receipt: boolean };

async function amend(client: PoolClient, organizationId: string, amended: object[]): Promise<void> {
  await client.query(
    `with amended as (
       select (jsonb_populate_record(null::trailbook_audit.entries, entry)).*, salts, erased
       from jsonb_to_recordset($2) given (entry jsonb, salts jsonb, erased jsonb)
     ), blanked as (
       update trailbook_audit.entries set
         (user_name, user_email, impersonator_name, ip, user_agent, country, region, city, resource_name, reason, details, changes, parents) =
         (amended.user_name, amended.user_email, amended.impersonator_name, amended.ip, amended.user_agent, amended.country,
          amended.region, amended.city, amended.resource_name, amended.reason, amended.details, amended.changes, amended.parents)
       from amended where entries.organization_id = $1 and entries.id = amended.id
     )
     update trailbook_audit.leaves set seed = null, salts = amended.salts, erased = amended.erased
     from amended where leaves.organization_id = $1 and entry_id = amended.id`,
    [organizationId, JSON.stringify(amended)],
  );
}

/** The entry with the chosen parts blanked. Their salts are dropped, which is what makes them unguessable. */
function blank(
  leaf: Sealed,
  { entry, parts }: ReturnType<typeof findParts>,
  chosen: string[],
  by: string,
): object {
  const erased: ErasedParts = { ...leaf.erased };
  for (const part of chosen) {
    const locations = parts.get(part) ?? [];
    erased[part] = { commitment: commit(saltOf(leaf, part), locations), by };
    for (const location of locations) fill(location, location.blank);
  }
  return { entry, erased, salts: saltsOf(entry, { ...leaf, erased }) };
}

/**
 * Takes one person's data out of the sealed entries of the actor's organization, in one transaction
 * with the entry that accounts for it. `pool` is the owner's: the application cannot do this.
 */
export function erase(
  pool: Pool,
  vault: Vault,
  { subject, dryRun, onProgress }: EraseOptions,
): Promise<Erasure> {
  const organizationId = actorsOrganization();
  return inPoolTransaction(pool, async (client) => {
    await carryActor(client);
    // Take a transaction id now. The sealer waits only for transactions that have one, and would
    // otherwise flag the receipt as backdated.
    await client.query("select pg_current_xact_id()");
    // Drafting the receipt also takes the lock that keeps holds and purges waiting.
    const drafted = await client.query<{ entry: { id: string } }>(
      "select to_jsonb(trailbook_audit.trail_entry('audit_log', 'erased')) as entry",
    );
    const receiptEntry = drafted.rows[0]?.entry ?? { id: "" };
    await client.query("set local trailbook.amending = on");
    const limit = await chooseSource(client, organizationId, subject);
    const isPersonal = personalParts(
      subject,
      await findIdentifiers(client, organizationId, subject, limit),
      limit,
    );
    await client.query(
      sql`declare candidates no scroll cursor for
          select ${SEALED_COLUMNS}, trailbook_audit.is_held(entries.*) as is_held, trailbook_audit.is_receipt(entries.*) as is_receipt
          from trailbook_audit.leaves ${WITH_ENTRIES}
          where leaves.organization_id = ${organizationId} and purged_by is null order by position`.toQuery(),
    );

    const tally = new Tally();
    let [held, altered, scanned] = [0, 0, 0];
    for (;;) {
      const { rows } = await client.query<Candidate>(`fetch ${BATCH_SIZE} from candidates`);
      if (rows.length === 0) break;
      const amended: object[] = [];
      for (const { is_held, is_receipt, ...row } of rows) {
        const leaf = toSealed(row);
        if (!leaf.entry) continue;
        const found = findParts(leaf.entry);
        const chosen = [...found.parts]
          // A receipt's notes hold the signature that other entries depend on.
          .filter(
            ([part, locations]) =>
              !leaf.erased?.[part] && !isEmpty(locations) && !(is_receipt && part === "notes"),
          )
          .filter(([part, locations]) => isPersonal(found.entry, part, locations))
          .map(([part]) => part);
        if (chosen.length === 0) continue;
        if (is_held) held++;
        // Check the entry's hash first. Otherwise someone could give it this person's id to have
        // its real actor erased, and then change the id back.
        else if (!matchesLeaf(leaf.entry, leaf, leaf.hash)) altered++;
        else {
          tally.add(leaf, chosen);
          amended.push(blank(leaf, found, chosen, receiptEntry.id));
        }
      }
      if (!dryRun && amended.length > 0) await amend(client, organizationId, amended);
      scanned += rows.length;
      onProgress?.(scanned);
    }

    if (!dryRun && tally.count > 0) {
      const receipt = {
        ...tally.sign(await vault.signer(), "erased", organizationId),
        subject_id: subject.id,
        held,
      };
      await client.query(
        `select trailbook_audit.append_entry(jsonb_populate_record(null::trailbook_audit.entries, $1::jsonb || jsonb_build_object(
           'resource_name', 'Audit log', 'details', coalesce(nullif($1::jsonb -> 'details', 'null'), '{}') || $2::jsonb
         )))`,
        [receiptEntry, receipt],
      );
    }
    return { erased: tally.count, held, altered };
  });
}
