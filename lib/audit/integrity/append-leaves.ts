import { randomBytes } from "node:crypto";
import type { PoolClient } from "pg";
import type { EntryRow } from "../entry";
import { toStoredEntry } from "./erasable";
import { leafBytes, missingLeafBytes, SALT_BYTES, type Sealing } from "./leaf";
import { hashLeaf } from "./merkle";
import type { Signer } from "./signer";
import type { TrustedTree } from "./trusted-tree";

/** Allows for a clock that is set back a little. */
export const BACKDATED_BY_MS = 60_000;

/** An entry that has no canonical form was made by hand. It must fail a check, not stop the sealer. */
function bytesToSeal(id: string, row: EntryRow, sealing: Sealing): Buffer {
  try {
    if (row.id) return leafBytes(toStoredEntry(row), sealing);
  } catch {}
  return missingLeafBytes(id, sealing.index);
}

export async function storeHead(
  client: PoolClient,
  signer: Signer,
  organizationId: string,
  { epoch, frontier }: TrustedTree,
): Promise<void> {
  const head = {
    origin: signer.origin(organizationId, epoch),
    size: frontier.size,
    root: frontier.root(),
  };
  await client.query(
    `insert into trailbook_audit.logs (organization_id, epoch, size, root, tag) values ($1, $2, $3, $4, $5)
     on conflict (organization_id) do update set epoch = $2, size = $3, root = $4, tag = $5`,
    [organizationId, epoch, head.size, head.root, signer.tag(head)],
  );
}

/** Moves entries from the queue to the end of the tree. One from before `floor` is marked as backdated. */
export async function appendLeaves(
  client: PoolClient,
  {
    organizationId,
    ids,
    tree,
    floor,
  }: { organizationId: string; ids: string[]; tree: TrustedTree; floor?: Date },
): Promise<void> {
  const { rows } = await client.query<EntryRow & { queued_id: string }>(
    `with taken as (delete from trailbook_audit.unsealed where organization_id = $1 and id = any($2) returning id)
     select taken.id as queued_id, entries.* from taken
     left join lateral (select * from trailbook_audit.entries where organization_id = $1 and id = taken.id limit 1) entries on true
     where (select true from trailbook_audit.leaves where organization_id = $1 and entry_id = taken.id) is null
     order by created_at, taken.id`,
    [organizationId, ids],
  );
  // An entry that commits late belongs to a time that the search index may have covered already.
  await client.query("select trailbook_audit.drop_segments($1, $2)", [
    organizationId,
    [...new Set(rows.map((row) => Number(row.created_at)))]
      .filter(Number.isFinite)
      .map((time) => new Date(time)),
  ]);
  const seeds = randomBytes(SALT_BYTES * rows.length);
  const leaves = rows.map(({ queued_id: id, ...row }, offset) => {
    const index = tree.frontier.size;
    const seed = seeds.subarray(offset * SALT_BYTES, (offset + 1) * SALT_BYTES);
    const backdated = row.id !== null && Number(row.created_at) < Number(floor) - BACKDATED_BY_MS;
    const hash = hashLeaf(bytesToSeal(id, row, { index, backdated, seed }));
    return [index, id, backdated, hash, tree.frontier.append(hash), seed];
  });
  await client.query(
    `insert into trailbook_audit.leaves (organization_id, position, entry_id, backdated, hash, nodes, seed)
     select $1, * from unnest($2::bigint[], $3::uuid[], $4::boolean[], $5::bytea[], $6::bytea[], $7::bytea[])`,
    [organizationId, ...[0, 1, 2, 3, 4, 5].map((column) => leaves.map((leaf) => leaf[column]))],
  );
}
