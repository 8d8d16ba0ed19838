// Rows cross between two databases in PostgreSQL's binary form, which loses nothing and needs no escaping.
// Both tables must have the same columns, or the receiver refuses the rows.

import type { ClientBase } from "pg";

const FETCH_SIZE = 200;
const MAX_BYTES = 8_000_000;

/** Rows from `record_send`, as a parameter of the table's array type. */
export function toArray(rows: Buffer[]): Buffer {
  const int = (value: number): Buffer => {
    const bytes = Buffer.allocUnsafe(4);
    bytes.writeInt32BE(value);
    return bytes;
  };
  // The receiver checks an element's type only if it is built in, so any other oid will do.
  const [dimensions, hasNulls, elementType, lowerBound] = [1, 0, 16_384, 1];
  const header = [dimensions, hasNulls, elementType, rows.length, lowerBound].map(int);
  return Buffer.concat([...header, ...rows.flatMap((row) => [int(row.length), row])]);
}

/** Copies the rows that meet a condition, unless they are there already. `from` must be in a transaction. */
export async function copyRows(
  { from, to }: { from: ClientBase; to: ClientBase },
  table: string,
  condition = "true",
  values: unknown[] = [],
): Promise<void> {
  await from.query(
    `declare copied no scroll cursor for select record_send(copied.*) as bytes from ${table} copied where ${condition}`,
    values,
  );
  let [batch, size]: [Buffer[], number] = [[], 0];
  for (let isLast = false; !isLast;) {
    const { rows } = await from.query<{ bytes: Buffer }>(`fetch ${FETCH_SIZE} from copied`);
    for (const { bytes } of rows) {
      batch.push(bytes);
      size += bytes.length;
    }
    isLast = rows.length < FETCH_SIZE;
    if (batch.length === 0 || (size < MAX_BYTES && !isLast)) continue;
    await to.query(
      `insert into ${table} select * from unnest($1::${table}[]) on conflict do nothing`,
      [toArray(batch)],
    );
    [batch, size] = [[], 0];
  }
  await from.query("close copied");
}
