import { randomBytes } from "node:crypto";
import type { PoolClient } from "pg";
import { sql } from "../shared/sql";
import { ENTRY_COLUMNS, queryFields, toTextRow, type TextRow } from "../shared/entry-fields";
import type { StoredEntry } from "./erasable";
import type { Frontier } from "./frontier";
import { leafText, missingLeafText, SALT_BYTES, type Sealing } from "./leaf";
import { HASH_BYTES, hashLeaf } from "./merkle";
import type { Checkpoint } from "./signed-note";
import type { Signer } from "./signer";
import type { TrustedTree } from "./trusted-tree";

/** Allows for a clock that is set back a little. */
export const BACKDATED_BY_MS = 60_000;

const CHUNK_SIZE = 500;

interface Waiting {
  found: { row: TextRow; time: number }[];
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
function textToSeal(id: string, row: TextRow | undefined, sealing: Sealing): string {
  try {
    if (row) return leafText(row as StoredEntry, sealing);
  } catch {}
  return missingLeafText(id, sealing.index);
}

export async function storeHead(
  client: PoolClient,
  signer: Signer,
  organizationId: string,
  { epoch, frontier }: TrustedTree,
): Promise<Checkpoint> {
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
  return head;
}

/** A time that was edited by hand may be "Infinity". */
function millisecondsOf(time: string): number {
  return time.endsWith("Z") ? Date.parse(time) : Number(time);
}

async function readEntries(
  client: PoolClient,
  organizationId: string,
  ids: string[],
): Promise<Waiting> {
  const rows = await queryFields(
    client,
    sql`select ${ENTRY_COLUMNS} from unnest(${`{${ids.join()}}`}::uuid[]) queued (id) join lateral (
          select * from trailbook_audit.entries where organization_id = ${organizationId} and id = queued.id offset 0
        ) entries on true`,
  );
  const found = rows
    .splice(0)
    .map(toTextRow)
    .map((row) => ({ row, time: millisecondsOf(row.created_at) }))
    .sort((a, b) => a.time - b.time || (a.row.id < b.row.id ? -1 : 1));
  const foundIds = new Set(found.map(({ row }) => row.id));
  return { found, missing: ids.filter((id) => !foundIds.has(id)) };
}

function hashLeaves(
  { found, missing }: Waiting,
  frontier: Frontier,
  highWaterMark?: Date,
): NewLeaves {
  const leaves: NewLeaves = {
    start: frontier.size,
    ids: [...found.map(({ row }) => row.id), ...missing],
    times: found.map(({ time }) => time),
    backdated: [],
    hashes: [],
    nodes: [],
    seeds: randomBytes(SALT_BYTES * (found.length + missing.length)),
  };
  leaves.ids.forEach((id, offset) => {
    const seed = leaves.seeds.subarray(offset * SALT_BYTES, (offset + 1) * SALT_BYTES);
    const backdated = Number(leaves.times[offset]) < Number(highWaterMark) - BACKDATED_BY_MS;
    const hash = hashLeaf(
      textToSeal(id, found[offset]?.row, { index: frontier.size, backdated, seed }),
    );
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

/** Adds entries to the end of the tree. One from before `highWaterMark` is marked as backdated. */
export async function appendLeaves(
  client: PoolClient,
  {
    organizationId,
    ids,
    tree,
    highWaterMark,
  }: { organizationId: string; ids: string[]; tree: TrustedTree; highWaterMark?: Date },
): Promise<void> {
  let hashed: NewLeaves | undefined;
  for (let start = 0; start < ids.length; start += CHUNK_SIZE) {
    const waiting = await readEntries(client, organizationId, ids.slice(start, start + CHUNK_SIZE));
    // The database stores one chunk while the next is hashed.
    [, hashed] = await Promise.all([
      hashed && storeLeaves(client, organizationId, hashed),
      Promise.resolve().then(() => hashLeaves(waiting, tree.frontier, highWaterMark)),
    ]);
  }
  if (hashed) await storeLeaves(client, organizationId, hashed);
}
