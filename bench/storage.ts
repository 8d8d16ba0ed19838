import { REPACK_GROWTH } from "../lib/db/upgrade/steps";
import { upgradeTrail } from "../lib/db/upgrade/upgrade-trail";
import type { Trail } from "./data/open-trail";
import type { Result } from "./measure";

const PARTS = {
  Entries: "pg_table_size('trailbook_audit.entries')",
  "Their indexes": "pg_indexes_size('trailbook_audit.entries')",
  "Proofs, with their indexes": "pg_total_relation_size('trailbook_audit.leaves')",
  "Search index": ["segments", "segment_parts", "segment_terms"]
    .map((table) => `pg_total_relation_size('trailbook_audit.${table}')`)
    .join(" + "),
  "The sealer's queue": "pg_total_relation_size('trailbook_audit.unsealed')",
};

async function bytesByPart({ owner }: Trail): Promise<[string, number][]> {
  const { rows } = await owner.query<Record<string, number>>(
    `select ${Object.entries(PARTS)
      .map(([name, bytes]) => `(${bytes}) / count(*)::float8 as "${name}"`)
      .join(", ")}
     from trailbook_audit.entries`,
  );
  return Object.entries(rows[0] ?? {});
}

const totalOf = (parts: [string, number][]): number =>
  parts.reduce((sum, [, bytes]) => sum + bytes, 0);

/** Bytes on disk for each entry, before and after the server's packing of the indexes. */
export async function benchStorage(trail: Trail): Promise<Result[]> {
  const grown = totalOf(await bytesByPart(trail));
  await upgradeTrail(trail.ownerUrl);
  const parts = await bytesByPart(trail);
  const packed = totalOf(parts);
  const rows: [string, number][] = [
    ...parts,
    ["In all, just packed", packed],
    ["In all, never packed", grown],
    ["In all, just before the next packing", grown - (grown - packed) / REPACK_GROWTH],
  ];
  return rows.map(([work, value]) => ({ work, value, unit: "bytes" }));
}
