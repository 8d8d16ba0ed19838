import { randomBytes } from "node:crypto";
import { setImmediate } from "node:timers/promises";
import type { PoolClient } from "pg";
import { dropOvertakenSegments } from "../read/search-index/drop-overtaken";
import { sql } from "../shared/sql";
import { ENTRY_COLUMNS, queryFields, toTextRow, type TextRow } from "../shared/entry-fields";
import type { StoredEntry } from "./erasable";
import { leafText, missingLeafText, SALT_BYTES, type Sealing } from "./leaf";
import { HASH_BYTES, hashLeaf } from "./merkle";
import { idList, keyOf, type Queued } from "./queue";
import type { Signer } from "./signer";
import type { TrustedTree } from "./trusted-tree";

/** Allows for a clock that is set back a little. */
export const BACKDATED_BY_MS = 60_000;

const CHUNK_SIZE = 500;

/** By organization. */
type Trees = Map<string, TrustedTree>;

interface Waiting extends Queued {
  /** Both are missing if the entry is gone. */
  row?: TextRow;
  time?: number;
}

/** By column, as they are sent. */
interface NewLeaves {
  entries: Waiting[];
  positions: number[];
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

/** Stores each tree's head as it is now, and returns the trees with those heads. */
export async function storeHeads(client: PoolClient, signer: Signer, trees: Trees): Promise<Trees> {
  const stored: Trees = new Map();
  for (const [id, tree] of trees) {
    const { epoch, frontier } = tree;
    const head = { origin: signer.origin(id, epoch), size: frontier.size, root: frontier.root() };
    stored.set(id, { ...tree, head });
  }
  const all = [...stored.values()];
  await client.query(
    `insert into trailbook_audit.logs (organization_id, epoch, size, root, tag)
     select * from unnest($1::text[], $2::int[], $3::bigint[], $4::bytea[], $5::bytea[])
     on conflict (organization_id) do update
       set epoch = excluded.epoch, size = excluded.size, root = excluded.root, tag = excluded.tag`,
    [
      [...stored.keys()],
      all.map(({ epoch }) => epoch),
      all.map(({ head }) => head.size),
      all.map(({ head }) => head.root),
      all.map(({ head }) => signer.tag(head)),
    ],
  );
  return stored;
}

/** A time that was edited by hand may be "Infinity". */
function millisecondsOf(time: string): number {
  return time.endsWith("Z") ? Date.parse(time) : Number(time);
}

/** In order of time, and then those that are gone. */
async function readEntries(client: PoolClient, queued: Queued[]): Promise<Waiting[]> {
  // Given the organizations too, the planner might read all their entries.
  const rows = await queryFields(
    client,
    sql`select ${ENTRY_COLUMNS} from trailbook_audit.entries where id = any(${idList(queued)}::uuid[])`,
  );
  const missing = new Map(queued.map((entry) => [keyOf(entry), entry]));
  const found = rows
    .splice(0)
    .map(toTextRow)
    .map((row) => ({
      organizationId: row.organization_id,
      id: row.id,
      row,
      time: millisecondsOf(row.created_at),
    }))
    .filter((entry) => missing.delete(keyOf(entry)))
    .sort((a, b) => a.time - b.time || (a.id < b.id ? -1 : 1));
  return [...found, ...missing.values()];
}

function hashLeaves(entries: Waiting[], trees: Trees, highWaterMark?: Date): NewLeaves {
  const leaves: NewLeaves = {
    entries,
    positions: [],
    backdated: [],
    hashes: [],
    nodes: [],
    seeds: randomBytes(SALT_BYTES * entries.length),
  };
  entries.forEach(({ organizationId, id, row, time }, offset) => {
    const { frontier } = trees.get(organizationId) as TrustedTree;
    const seed = leaves.seeds.subarray(offset * SALT_BYTES, (offset + 1) * SALT_BYTES);
    const backdated = Number(time) < Number(highWaterMark) - BACKDATED_BY_MS;
    const hash = hashLeaf(textToSeal(id, row, { index: frontier.size, backdated, seed }));
    leaves.positions.push(frontier.size);
    leaves.backdated.push(backdated);
    leaves.hashes.push(hash);
    leaves.nodes.push(frontier.append(hash));
  });
  return leaves;
}

async function storeLeaves(client: PoolClient, leaves: NewLeaves): Promise<void> {
  await client.query(
    `insert into trailbook_audit.leaves (organization_id, position, entry_id, backdated, nodes, hash, seed)
     select organization_id, position, id, backdated, nodes,
       substr($6::bytea, n * ${HASH_BYTES} + 1, ${HASH_BYTES}), substr($7::bytea, n * ${SALT_BYTES} + 1, ${SALT_BYTES})
     from unnest($1::text[], $2::bigint[], $3::uuid[], $4::boolean[], $5::bytea[], $8::int[])
       leaf (organization_id, position, id, backdated, nodes, n)`,
    [
      leaves.entries.map(({ organizationId }) => organizationId),
      `{${leaves.positions.join()}}`,
      idList(leaves.entries),
      `{${leaves.backdated.join()}}`,
      leaves.nodes,
      Buffer.concat(leaves.hashes),
      leaves.seeds,
      `{${[...leaves.entries.keys()].join()}}`,
    ],
  );
}

/** Adds entries to the ends of their trees. One from before `highWaterMark` is marked as backdated. */
export async function appendLeaves(
  client: PoolClient,
  { queued, trees, highWaterMark }: { queued: Queued[]; trees: Trees; highWaterMark?: Date },
): Promise<void> {
  const times = new Map([...trees.keys()].map((id): [string, number[]] => [id, []]));
  let hashed: NewLeaves | undefined;
  for (let start = 0; start < queued.length; start += CHUNK_SIZE) {
    const waiting = await readEntries(client, queued.slice(start, start + CHUNK_SIZE));
    for (const { organizationId, time = NaN } of waiting)
      if (Number.isFinite(time)) times.get(organizationId)?.push(time);
    // The database stores one chunk while the next is hashed.
    [, hashed] = await Promise.all([
      hashed && storeLeaves(client, hashed),
      setImmediate().then(() => hashLeaves(waiting, trees, highWaterMark)),
    ]);
  }
  if (hashed) await storeLeaves(client, hashed);
  await dropOvertakenSegments(client, times);
}
