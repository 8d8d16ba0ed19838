import type { EntryRow } from "../entry";
import { routedTo } from "../shared/citus";
import { sql, type Sql } from "../shared/sql";
import { ENTRY_COLUMNS } from "../shared/entry-fields";
import { toStoredEntry, type StoredEntry } from "./erasable";
import type { ErasedParts, Sealing } from "./leaf";

/** For a query on `entries` and `leaves`: the whole entry, and its leaf under names that cannot clash. */
export const SEALED_COLUMNS = sql`${ENTRY_COLUMNS}, leaves.position as leaf_position, leaves.entry_id as leaf_entry_id,
  leaves.hash as leaf_hash, leaves.nodes as leaf_nodes, leaves.backdated as leaf_backdated, leaves.seed as leaf_seed,
  leaves.salts as leaf_salts, leaves.erased as leaf_erased, leaves.purged_by as leaf_purged_by`;

// `offset 0` makes each join a lookup. Left to itself, the planner compares every entry with every leaf
// when an organization is newer than the statistics.

/** Joins each of `entries` to its leaf, leaving `organization_id` unambiguous. */
export const withLeaves = (organizationId: string): Sql => sql`join lateral (
  select position, entry_id, hash, nodes, backdated, seed, salts, erased, purged_by from trailbook_audit.leaves
  where leaves.organization_id = entries.organization_id and entry_id = entries.id and ${routedTo(organizationId)} offset 0
) leaves on true`;

/** Joins each of `leaves` to its entry, if it still has one. */
export const withEntries = (organizationId: string): Sql => sql`left join lateral (
  select * from trailbook_audit.entries
  where organization_id = leaves.organization_id and id = leaves.entry_id and ${routedTo(organizationId)} offset 0
) entries on true`;

export type SealedRow = EntryRow & {
  leaf_position: string;
  leaf_entry_id: string;
  leaf_hash: Buffer;
  leaf_nodes: Buffer | null;
  leaf_backdated: boolean;
  leaf_seed: Buffer | null;
  leaf_salts: Record<string, string> | null;
  leaf_erased: ErasedParts | null;
  leaf_purged_by: string | null;
};

export interface Sealed extends Sealing {
  entryId: string;
  hash: Buffer;
  nodes: Buffer | null;
  purgedBy: string | null;
  /** Undefined if the leaf has no entry. */
  entry?: StoredEntry;
}

export function toSealed(row: SealedRow): Sealed {
  const {
    leaf_position,
    leaf_entry_id,
    leaf_hash,
    leaf_nodes,
    leaf_backdated,
    leaf_seed,
    leaf_salts,
    leaf_erased,
    leaf_purged_by,
    ...entry
  } = row;
  return {
    index: Number(leaf_position),
    entryId: leaf_entry_id,
    hash: leaf_hash,
    nodes: leaf_nodes,
    backdated: leaf_backdated,
    seed: leaf_seed,
    salts: leaf_salts,
    erased: leaf_erased,
    purgedBy: leaf_purged_by,
    entry: entry.id ? toStoredEntry(entry) : undefined,
  };
}
