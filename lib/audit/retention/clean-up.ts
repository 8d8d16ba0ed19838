import type { Pool, PoolClient } from "pg";
import { z } from "zod";
import { inPoolTransaction } from "../shared/in-transaction";
import { matchesLeaf } from "../integrity/leaf";
import { Tally } from "../integrity/receipts";
import {
  SEALED_COLUMNS,
  toSealed,
  withLeaves,
  type Sealed,
  type SealedRow,
} from "../integrity/sealed-rows";
import type { Vault } from "../integrity/vault";
import { IndexAmendment } from "../read/search-index/index-amendment";
import { sql, type Sql } from "../shared/sql";
import { actorsOrganization, carryActor } from "../shared/as-actor";
import { heldCondition, IS_RECEIPT } from "./kept";
import { FOR_ALL, MIN_RETENTION_DAYS, readRetention } from "./policy";

const BATCH_SIZE = 2000;
/** The search index is amended once for all of them. Holds and changes of period wait that long. */
const BATCHES_PER_TRANSACTION = 10;
const DAY_MS = 86_400_000;

export const cleanupRequestSchema = z.strictObject({
  dry_run: z.boolean("must be true or false.").default(false),
});

export const cleanupSchema = z.object({
  deleted: z.int(),
  retained_from: z.iso.datetime().nullable().describe("Null while entries are kept forever"),
  dry_run: z.boolean(),
});

export type Cleanup = z.infer<typeof cleanupSchema>;

export interface CleanupOptions {
  dryRun: boolean;
  onProgress?(deleted: number): void;
  stop?: AbortSignal;
}

type Key = Pick<SealedRow, "created_at" | "id">;

async function isAllHeld(client: PoolClient, organizationId: string): Promise<boolean> {
  const { rows } = await client.query(
    "select from trailbook_audit.holds where organization_id in ($1, '') and kind = 'organization'",
    [organizationId],
  );
  return rows.length > 0;
}

/** A batch counts the entries that must stay too, so that no statement has to pass over millions of them. */
async function endOfBatch(client: PoolClient, remaining: Sql): Promise<Key | undefined> {
  const { rows } = await client.query<Key>(
    sql`select created_at, id from trailbook_audit.entries where ${remaining}
        order by created_at, id offset ${BATCH_SIZE - 1} limit 1`.toQuery(),
  );
  return rows[0];
}

/** The separate condition on the time stops the index scan here, and not at the cutoff. */
function isUpTo({ created_at, id }: Key): Sql {
  return sql`created_at <= ${created_at} and (created_at, id) <= (${created_at}, ${id}::uuid)`;
}

/** The next batch's entries that may go, in the log's order, and its last key unless it is the last batch. */
async function readBatch(
  client: PoolClient,
  organizationId: string,
  remaining: Sql,
  mayGo: Sql,
): Promise<{ expired: Sealed[]; end?: Key }> {
  const end = await endOfBatch(client, remaining);
  const { rows } = await client.query<SealedRow>(
    sql`select ${SEALED_COLUMNS} from trailbook_audit.entries ${withLeaves(organizationId)}
        where ${remaining} and ${end ? isUpTo(end) : sql`true`} and ${mayGo}`.toQuery(),
  );
  // An entry that was altered or slipped in is evidence, and making one look old must not get it purged.
  const expired = rows
    .map(toSealed)
    .filter((leaf) => leaf.entry && !leaf.backdated && matchesLeaf(leaf.entry, leaf, leaf.hash))
    .sort((a, b) => a.index - b.index);
  return { expired, end };
}

/** Keeps the period and the holds as they are until the commit. Undefined if they keep every entry. */
async function lockRules(client: PoolClient, organizationId: string): Promise<Sql | undefined> {
  await client.query("select trailbook_audit.lock_retention($1)", [organizationId]);
  const { retainedFrom } = await readRetention(client, organizationId);
  if (!retainedFrom || (await isAllHeld(client, organizationId))) return undefined;
  const isHeld = await heldCondition(client, organizationId);
  // As a filter only. The index scan must end with the batch.
  return sql`(created_at < ${retainedFrom}) is true and not ${isHeld} and not ${IS_RECEIPT}`;
}

/**
 * Purges what the actor's organization no longer keeps. Each batch has its own receipt, so it can stop
 * anywhere and be run again. A dry run takes the same steps but the last. With the owner's `pool` it
 * amends the search index. With the application's it drops segments, which slows searches for a while.
 */
export async function cleanUp(
  pool: Pool,
  vault: Vault,
  { dryRun, onProgress, stop }: CleanupOptions,
): Promise<Cleanup> {
  const organizationId = actorsOrganization();
  const { retainedFrom } = await readRetention(pool, organizationId);
  // The key signs the receipt, so the minimum must hold even if the database says otherwise.
  const cutoff =
    retainedFrom && new Date(Math.min(+retainedFrom, Date.now() - MIN_RETENTION_DAYS * DAY_MS));
  const signer = await vault.signer();
  let deleted = 0;
  let last: Key | undefined;

  async function purge(client: PoolClient, expired: Sealed[]): Promise<void> {
    const tally = new Tally();
    for (const leaf of expired) tally.add(leaf);
    const receipt = { ...tally.sign(signer, "purged", organizationId), retained_from: cutoff };
    await carryActor(client);
    await client.query("select trailbook_audit.purge_entries($1, $2)", [
      expired.map(({ entryId }) => entryId),
      receipt,
    ]);
  }

  /** Says whether there is more to do. */
  async function purgeBatches(client: PoolClient): Promise<boolean> {
    // A large trail's estimates would have each batch compiled, which takes longer than running it.
    await client.query("select trailbook_audit.set_local('jit', 'off')");
    const mayGo = await lockRules(client, organizationId);
    if (!mayGo) return false;
    let index: IndexAmendment | undefined;
    for (let batch = 0; batch < BATCHES_PER_TRANSACTION; batch++) {
      const remaining = sql`organization_id = ${organizationId} and created_at < ${cutoff}
        and ${last ? sql`(created_at, id) > (${last.created_at}, ${last.id}::uuid)` : sql`true`}`;
      const { expired, end } = await readBatch(client, organizationId, remaining, mayGo);
      if (expired.length > 0 && !dryRun) {
        index ??= await IndexAmendment.begin(client, organizationId);
        await purge(client, expired);
        for (const { entry } of expired) if (entry) await index?.note(entry);
      }
      last = end;
      deleted += expired.length;
      onProgress?.(deleted);
      if (!last || stop?.aborted) break;
    }
    await index?.apply();
    return last !== undefined;
  }

  while (cutoff && !stop?.aborted && (await inPoolTransaction(pool, purgeBatches)));
  return { deleted, retained_from: cutoff?.toISOString() ?? null, dry_run: dryRun };
}

/** Those with a period of their own, and of the thousands that the default may cover, those with an expired entry. */
export async function organizationsWithRetention(pool: Pool): Promise<string[]> {
  const { rows: own } = await pool.query<{ id: string; expires: boolean }>(
    `select organization_id as id, trailbook_audit.retention_days(organization_id, now()) is not null as expires
     from trailbook_audit.retention where organization_id <> ''`,
  );
  const { retainedFrom } = await readRetention(pool, FOR_ALL);
  const { rows: byDefault } = await pool.query<{ id: string }>(
    `select organization_id as id from trailbook_audit.logs
     where organization_id <> all($1) and (
       select created_at from trailbook_audit.entries where organization_id = logs.organization_id order by created_at limit 1
     ) < $2`,
    [own.map(({ id }) => id), retainedFrom],
  );
  return [...own.filter(({ expires }) => expires), ...byDefault].map(({ id }) => id).sort();
}
