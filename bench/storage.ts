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

/** Bytes on disk for each entry. */
export async function benchStorage({ owner }: Trail): Promise<Result[]> {
  const { rows } = await owner.query<Record<string, number>>(
    `select ${Object.entries(PARTS)
      .map(([name, bytes]) => `(${bytes}) / count(*)::float8 as "${name}"`)
      .join(", ")}
     from trailbook_audit.entries`,
  );
  const parts = Object.entries(rows[0] ?? {});
  const total = parts.reduce((sum, [, bytes]) => sum + bytes, 0);
  return [...parts, ["In all", total] as const].map(([work, value]) => ({
    work,
    value,
    unit: "bytes",
  }));
}
