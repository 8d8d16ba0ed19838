import { setTimeout as sleep } from "node:timers/promises";
import type { Entry } from "../entry";
import { QueryError } from "../shared/query-error";
import { sql } from "../shared/sql";
import { BundleWriter } from "./bundle";
import { erasureChecker } from "./check-erasures";
import { readLog } from "./log-head";
import { SEALED_COLUMNS, toSealed, withLeaves, type SealedRow } from "./sealed-rows";
import { openCheckpoint } from "./signed-note";
import type { Signer } from "./signer";
import type { Queryable } from "../shared/queryable";
import { StoredTree } from "./stored-tree";
import type { Vault } from "./vault";

const PATIENCE_MS = 10_000;
const POLL_MS = 100;

/** Waits for a checkpoint that covers every entry that is committed now, under the current key. */
async function coveringCheckpoint(
  database: Queryable,
  signer: Signer,
  organizationId: string,
): Promise<{ checkpoint: string; size: number }> {
  const { rows } = await database.query<{ size: number }>(
    `select (coalesce((select size from trailbook_audit.logs where organization_id = $1), 0)
       + (select count(*) from trailbook_audit.unsealed where organization_id = $1))::float8 as size`,
    [organizationId],
  );
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(POLL_MS)) {
    const { checkpoint, checkpoint_size: size } = await readLog(database, organizationId);
    const isCurrent = checkpoint && openCheckpoint(checkpoint, [signer.publicKey]);
    if (isCurrent && size >= (rows[0]?.size ?? 0)) return { checkpoint, size };
  }
  throw new QueryError(
    "Some entries are not sealed yet. Try again shortly, or see Audit trail → Integrity.",
    429,
  );
}

/** Returns a function that writes entries as lines with proofs in the tree of this size. */
export function entryProver(
  { database, signer, writer }: { database: Queryable; signer: Signer; writer: BundleWriter },
  { organizationId, size }: { organizationId: string; size: number },
): (entries: Entry[]) => Promise<string> {
  const isAccountedFor = erasureChecker(database, signer, organizationId);
  return async (entries) => {
    const { rows } = await database.query<SealedRow>(
      sql`select ${SEALED_COLUMNS} from trailbook_audit.entries ${withLeaves(organizationId)}
          where organization_id = ${organizationId} and id = any(${entries.map(({ id }) => id)}) and position < ${size}`.toQuery(),
    );
    const byId = new Map(rows.map((row) => [row.id, row]));
    const leaves = entries.map(({ id }) => {
      const row = byId.get(id);
      // Leaving one out would make a bundle that verifies and is not whole.
      if (!row) throw new Error("An entry of the bundle is not in the log. Run a check.");
      return toSealed(row);
    });
    // A bundle's reader cannot check receipts, so make the proof fail for an erasure that has none.
    for (const leaf of leaves) if (!(await isAccountedFor(leaf))) leaf.erased = null;
    const proofs = await new StoredTree(database, organizationId).inclusionProofs(
      leaves.map(({ index }) => index),
      size,
    );
    return leaves
      .map((leaf, offset) => leaf.entry && writer.entry(leaf.entry, leaf, proofs[offset] ?? []))
      .join("");
  };
}

/** The bundle of the entries that `read` gives, a batch at a time, from a snapshot taken before this call. */
export async function openBundle(
  { database, vault }: { database: Queryable; vault: Vault },
  {
    organizationId,
    filter,
    read,
  }: { organizationId: string; filter: string; read(): Promise<Entry[]> },
): Promise<AsyncGenerator<Uint8Array>> {
  const signer = await vault.signer();
  const { checkpoint, size } = await coveringCheckpoint(database, signer, organizationId);
  const writer = new BundleWriter();
  const linesOf = entryProver({ database, signer, writer }, { organizationId, size });

  async function* chunks(): AsyncGenerator<Uint8Array> {
    yield Buffer.from(writer.head(checkpoint, filter));
    for (let batch = await read(); batch.length > 0; batch = await read())
      yield Buffer.from(await linesOf(batch));
    yield Buffer.from(writer.end(signer));
  }
  return chunks();
}
