import type { PoolClient } from "pg";
import { sql, Sql } from "../shared/sql";
import {
  ENTRY_COLUMN_NAMES,
  ENTRY_COLUMNS,
  jsonField,
  queryFields,
  toTextRow,
  type Fields,
} from "../shared/entry-fields";
import type { StoredEntry } from "./erasable";
import { WITH_ENTRIES, type Sealed } from "./sealed-rows";

const FETCH = new Sql(["fetch 200 from walk"], []);

function bytesField(hex: string | null | undefined): Buffer | null {
  return typeof hex === "string" ? Buffer.from(hex, "hex") : null;
}

function toLeaf(fields: Fields): Sealed {
  const [position, entryId, hash, nodes, backdated, seed, salts, erased, purgedBy = null] =
    fields.slice(ENTRY_COLUMN_NAMES.length);
  return {
    index: Number(position),
    entryId: String(entryId),
    hash: bytesField(hash) ?? Buffer.alloc(0),
    nodes: bytesField(nodes),
    backdated: backdated === "t",
    seed: bytesField(seed),
    salts: jsonField(salts),
    erased: jsonField(erased),
    purgedBy,
    entry: fields[0] ? (toTextRow(fields) as StoredEntry) : undefined,
  };
}

/** Visits an organization's whole log in order. `client` must be in a transaction. */
export async function readLeaves(
  client: PoolClient,
  organizationId: string,
  visit: (leaf: Sealed) => void,
): Promise<void> {
  await client.query(
    sql`declare walk no scroll cursor for
        select ${ENTRY_COLUMNS}, position, entry_id, encode(hash, 'hex'), encode(nodes, 'hex'), backdated,
          encode(seed, 'hex'), salts, erased, purged_by
        from trailbook_audit.leaves ${WITH_ENTRIES}
        where leaves.organization_id = ${organizationId} order by position`.toQuery(),
  );
  for (let rows = await queryFields(client, FETCH); rows.length > 0;) {
    // The database fetches the next batch while this one is hashed. Its failure is thrown below.
    const next = queryFields(client, FETCH);
    next.catch(() => {});
    // Empty the array as it is read. Otherwise its settled promise keeps the rows in memory until a
    // full garbage collection.
    for (const fields of rows.splice(0)) visit(toLeaf(fields));
    rows = await next;
  }
}
