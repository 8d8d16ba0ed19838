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
import { withEntries, type Sealed } from "./sealed-rows";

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

/**
 * Visits up to `limit` leaves in order, after the position `after`. Returns the last one's position if
 * there may be more. `client` must be in a repeatable read transaction.
 */
export async function readLeaves(
  client: PoolClient,
  { organizationId, after, limit }: { organizationId: string; after?: string; limit: number },
  visit: (leaf: Sealed) => void,
): Promise<string | undefined> {
  await client.query(
    sql`declare walk no scroll cursor for
        select ${ENTRY_COLUMNS}, position, entry_id, encode(hash, 'hex'), encode(nodes, 'hex'), backdated,
          encode(seed, 'hex'), salts, erased, purged_by
        from trailbook_audit.leaves ${withEntries(organizationId)}
        where leaves.organization_id = ${organizationId} and ${after ? sql`position > ${after}` : sql`true`}
        order by position limit ${limit}`.toQuery(),
  );
  let count = 0;
  let last: Fields | undefined;
  for (let rows = await queryFields(client, FETCH); rows.length > 0;) {
    // The database fetches the next batch while this one is hashed. Its failure is thrown below.
    const next = queryFields(client, FETCH);
    next.catch(() => {});
    count += rows.length;
    last = rows.at(-1);
    // Empty the array as it is read. Otherwise its settled promise keeps the rows in memory until a
    // full garbage collection.
    for (const fields of rows.splice(0)) visit(toLeaf(fields));
    rows = await next;
  }
  await client.query("close walk");
  return count === limit ? String(last?.[ENTRY_COLUMN_NAMES.length]) : undefined;
}
