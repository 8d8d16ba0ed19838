// What erasing a person and redacting a column share: blanking values in sealed entries so that their
// leaves stay as they are, under a signed receipt.

import { randomBytes } from "node:crypto";
import type { PoolClient } from "pg";
import { erasureChecker } from "../integrity/check-erasures";
import { fill, findParts, type StoredEntry, type ValueLocation } from "../integrity/erasable";
import {
  commit,
  isBlank,
  matchesLeaf,
  SALT_BYTES,
  saltOf,
  saltsOf,
  type ErasedParts,
} from "../integrity/leaf";
import { erasuresOf, Tally } from "../integrity/receipts";
import { toSealed, type Sealed, type SealedRow } from "../integrity/sealed-rows";
import type { Vault } from "../integrity/vault";
import { IndexAmendment } from "../read/search-index/index-amendment";
import { carryActor } from "../shared/as-actor";
import { routedTo } from "../shared/citus";
import { sql, verbatim, type Sql } from "../shared/sql";

const BATCH_SIZE = 1000;

export interface Erasure {
  erased: number;
  /** Entries with such values that a legal hold keeps as they are. */
  held: number;
  /** Entries with such values that were tampered with, and are kept as evidence. */
  altered: number;
}

export type Outcome = keyof Erasure;

export type Found = ReturnType<typeof findParts>;

/** The entry that is to account for the erasure. */
type ReceiptDraft = { id: string; organization_id: string };

interface BlankOptions<Facts> {
  receipt: ReceiptDraft;
  /** What the receipt says of the erasure, besides its tally. It is asked at the end. */
  details(): object;
  /** Selects `SEALED_COLUMNS` and `facts`, which has `isHeld` too, in the log's order. */
  candidates: Sql;
  choose(found: Found, leaf: Sealed, facts: Facts): ValueLocation[];
  /** Follows each call of `choose`, with no outcome if that chose nothing. */
  onOutcome?(outcome?: Outcome): void;
  dryRun: boolean;
  onProgress?(scanned: number): void;
}

/** Call it first in the owner's transaction. */
export async function beginErasure(client: PoolClient): Promise<ReceiptDraft> {
  await carryActor(client);
  // Take a transaction id now. The sealer waits only for transactions that have one, and would
  // otherwise flag the receipt as backdated.
  await client.query("select pg_current_xact_id()");
  // Drafting the receipt also takes the lock that keeps holds and purges waiting.
  const { rows } = await client.query<{ entry: ReceiptDraft }>(
    "select to_jsonb(trailbook_audit.trail_entry('audit_log', 'erased')) as entry",
  );
  await client.query("select trailbook_audit.set_local('trailbook.amending', 'on')");
  return rows[0]?.entry as ReceiptDraft;
}

interface Blanked {
  entry: StoredEntry;
  erased: ErasedParts;
  salts: Record<string, string>;
}

const TEXT_COLUMNS = [
  "user_name",
  "user_email",
  "impersonator_name",
  "ip",
  "user_agent",
  "country",
  "region",
  "city",
  "resource_name",
  "reason",
];
const JSON_COLUMNS = ["details", "changes", "parents"];
const COLUMNS = [...TEXT_COLUMNS, ...JSON_COLUMNS];

const asJson = (value: unknown): string | null => (value === null ? null : JSON.stringify(value));

async function amend(
  client: PoolClient,
  organizationId: string,
  amended: Blanked[],
): Promise<void> {
  const ids = amended.map(({ entry }) => entry.id);
  const lists = [
    ...TEXT_COLUMNS.map((name) => sql`${amended.map(({ entry }) => entry[name])}::text[]`),
    ...JSON_COLUMNS.map((name) => sql`${amended.map(({ entry }) => asJson(entry[name]))}::jsonb[]`),
  ].reduce((all, next) => sql`${all}, ${next}`);
  await client.query(
    sql`update trailbook_audit.entries set ${verbatim(COLUMNS.map((name) => `${name} = given.${name}`).join(", "))}
        from unnest(${ids}::uuid[], ${lists}) given (id, ${verbatim(COLUMNS.join(", "))})
        where ${routedTo(organizationId)} and entries.id = given.id`.toQuery(),
  );
  await client.query(
    sql`update trailbook_audit.leaves set seed = null, salts = given.salts, erased = given.erased
        from unnest(
          ${ids}::uuid[], ${amended.map(({ salts }) => asJson(salts))}::jsonb[], ${amended.map(({ erased }) => asJson(erased))}::jsonb[]
        ) given (id, salts, erased)
        where ${routedTo(organizationId)} and entry_id = given.id`.toQuery(),
  );
}

/**
 * The entry with the chosen values blanked. Each part that had one loses its salt, which is what makes
 * them unguessable. If it keeps other values, those are committed to under a new salt.
 */
function blank(
  leaf: Sealed,
  { entry, parts }: Found,
  chosen: Set<ValueLocation>,
  by: string,
): Blanked {
  const erased: ErasedParts = { ...leaf.erased };
  const salts = saltsOf(entry, leaf);
  for (const [part, locations] of parts) {
    const taken = locations.filter((location) => chosen.has(location));
    if (taken.length === 0) continue;
    const before = erased[part];
    const commitment = before?.commitment ?? commit(saltOf(leaf, part), locations);
    const earlier = before && [...(before.earlier ?? []), { by: before.by, kept: before.kept }];
    for (const location of taken) fill(location, location.blank);
    const salt = locations.every(isBlank) ? undefined : randomBytes(SALT_BYTES);
    erased[part] = { commitment, by, kept: salt && commit(salt, locations), earlier };
    if (salt) salts[part] = salt.toString("base64");
    else delete salts[part];
  }
  return { entry, erased, salts };
}

export async function blankValues<Facts>(
  client: PoolClient,
  vault: Vault,
  { receipt, details, candidates, choose, onOutcome, dryRun, onProgress }: BlankOptions<Facts>,
): Promise<Erasure> {
  const organizationId = receipt.organization_id;
  const signer = await vault.signer();
  const isAccountedFor = erasureChecker(client, signer, organizationId);

  // Only an intact entry is amended. Otherwise someone could edit it to have other values erased, or
  // to have the new receipt vouch for the edit.
  async function isIntact(leaf: Sealed): Promise<boolean> {
    if (!leaf.entry || !matchesLeaf(leaf.entry, leaf, leaf.hash)) return false;
    const restsOnReceipt = Object.values(leaf.erased ?? {}).some((erasure) => erasure?.kept);
    return !restsOnReceipt || isAccountedFor(leaf);
  }

  const index = dryRun ? undefined : await IndexAmendment.begin(client, organizationId);
  await client.query(sql`declare candidates no scroll cursor for ${candidates}`.toQuery());
  const tally = new Tally();
  let [held, altered, scanned] = [0, 0, 0];
  for (;;) {
    const { rows } = await client.query<SealedRow & { facts: Facts & { isHeld: boolean } }>(
      `fetch ${BATCH_SIZE} from candidates`,
    );
    if (rows.length === 0) break;
    const amended: Blanked[] = [];
    for (const { facts, ...row } of rows) {
      const leaf = toSealed(row);
      if (!leaf.entry) continue;
      const found = findParts(leaf.entry);
      const chosen = choose(found, leaf, facts);
      if (chosen.length === 0) onOutcome?.();
      else if (facts.isHeld) {
        held++;
        onOutcome?.("held");
      } else if (!(await isIntact(leaf))) {
        altered++;
        onOutcome?.("altered");
      } else {
        onOutcome?.("erased");
        const blanked = blank(leaf, found, new Set(chosen), receipt.id);
        tally.add(leaf, erasuresOf(blanked.erased).get(receipt.id));
        amended.push(blanked);
        await index?.note(leaf.entry, blanked.entry);
      }
    }
    if (!dryRun && amended.length > 0) await amend(client, organizationId, amended);
    scanned += rows.length;
    onProgress?.(scanned);
  }

  await index?.apply();
  if (!dryRun && tally.count > 0) {
    await client.query(
      `select trailbook_audit.append_entry(jsonb_populate_record(null::trailbook_audit.entries, $1::jsonb || jsonb_build_object(
         'resource_name', 'Audit log', 'details', coalesce(nullif($1::jsonb -> 'details', 'null'), '{}') || $2::jsonb
       )))`,
      [receipt, { ...tally.sign(signer, "erased", organizationId), ...details(), held }],
    );
  }
  return { erased: tally.count, held, altered };
}
