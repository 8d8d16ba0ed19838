import { randomBytes } from "node:crypto";
import type { PoolClient } from "pg";
import type { EntryRow } from "../entry";
import { toStoredEntry } from "./erasable";
import type { Frontier } from "./frontier";
import { leafText, missingLeafText, SALT_BYTES, type Sealing } from "./leaf";
import { HASH_BYTES, hashLeaf } from "./merkle";
import type { Signer } from "./signer";
import type { TrustedTree } from "./trusted-tree";

/** Allows for a clock that is set back a little. */
export const BACKDATED_BY_MS = 60_000;

const CHUNK_SIZE = 500;

interface Waiting {
  rows: EntryRow[];
  /** The ids of queued entries that are gone. */
  missing: string[];
}

/** By column, as they are sent. */
interface NewLeaves {
  start: number;
  ids: string[];
  times: number[];
  backdated: boolean[];
  hashes: Buffer[];
  nodes: (Buffer | null)[];
  seeds: Buffer;
}

/** An entry that has no canonical form was made by hand. It must fail a check, not stop the sealer. */
function textToSeal(id: string, row: EntryRow | undefined, sealing: Sealing): string {
  try {
    if (row) return leafText(toStoredEntry(row), sealing);
  } catch {}
  return missingLeafText(id, sealing.index);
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

async function readEntries(
  client: PoolClient,
  organizationId: string,
  ids: string[],
): Promise<Waiting> {
  const { rows } = await client.query<EntryRow>(
    `select entries.* from unnest($2::uuid[]) queued (id)
     join lateral (select * from trailbook_audit.entries where organization_id = $1 and id = queued.id offset 0) entries on true`,
    [organizationId, `{${ids.join()}}`],
  );
  // Sorted here, since the database would have to hold the whole rows to do it.
  rows.sort((a, b) => Number(a.created_at) - Number(b.created_at) || (a.id < b.id ? -1 : 1));
  const found = new Set(rows.length < ids.length ? rows.map(({ id }) => id) : ids);
  return { rows, missing: ids.filter((id) => !found.has(id)) };
}

function hashLeaves({ rows, missing }: Waiting, frontier: Frontier, floor?: Date): NewLeaves {
  const leaves: NewLeaves = {
    start: frontier.size,
    ids: [...rows.map(({ id }) => id), ...missing],
    times: rows.map((row) => Number(row.created_at)),
    backdated: [],
    hashes: [],
    nodes: [],
    seeds: randomBytes(SALT_BYTES * (rows.length + missing.length)),
  };
  leaves.ids.forEach((id, offset) => {
    const seed = leaves.seeds.subarray(offset * SALT_BYTES, (offset + 1) * SALT_BYTES);
    const backdated = Number(leaves.times[offset]) < Number(floor) - BACKDATED_BY_MS;
    const hash = hashLeaf(textToSeal(id, rows[offset], { index: frontier.size, backdated, seed }));
    leaves.backdated.push(backdated);
    leaves.hashes.push(hash);
    leaves.nodes.push(frontier.append(hash));
  });
  return leaves;
}

async function storeLeaves(
  client: PoolClient,
  organizationId: string,
  leaves: NewLeaves,
): Promise<void> {
  const moments = [...new Set(leaves.times)].filter(Number.isFinite);
  // An entry that commits late belongs to a time that the search index may have covered already.
  await client.query(
    `with stored as (
       insert into trailbook_audit.leaves (organization_id, position, entry_id, backdated, nodes, hash, seed)
       select $1, $2::bigint + n - 1, id, backdated, nodes,
         substr($6::bytea, (n::int - 1) * ${HASH_BYTES} + 1, ${HASH_BYTES}),
         substr($7::bytea, (n::int - 1) * ${SALT_BYTES} + 1, ${SALT_BYTES})
       from unnest($3::uuid[], $4::boolean[], $5::bytea[]) with ordinality leaf (id, backdated, nodes, n)
     )
     select trailbook_audit.drop_segments($1, array(select to_timestamp(ms / 1000)::timestamptz(3) from unnest($8::float8[]) ms))`,
    [
      organizationId,
      leaves.start,
      `{${leaves.ids.join()}}`,
      `{${leaves.backdated.join()}}`,
      leaves.nodes,
      Buffer.concat(leaves.hashes),
      leaves.seeds,
      `{${moments.join()}}`,
    ],
  );
}

/** Adds entries to the end of the tree. One from before `floor` is marked as backdated. */
export async function appendLeaves(
  client: PoolClient,
  {
    organizationId,
    ids,
    tree,
    floor,
  }: { organizationId: string; ids: string[]; tree: TrustedTree; floor?: Date },
): Promise<void> {
  let hashed: NewLeaves | undefined;
  for (let start = 0; start < ids.length; start += CHUNK_SIZE) {
    const waiting = await readEntries(client, organizationId, ids.slice(start, start + CHUNK_SIZE));
    // The database stores one chunk while the next is hashed.
    [, hashed] = await Promise.all([
      hashed && storeLeaves(client, organizationId, hashed),
      Promise.resolve().then(() => hashLeaves(waiting, tree.frontier, floor)),
    ]);
  }
  if (hashed) await storeLeaves(client, organizationId, hashed);
}
