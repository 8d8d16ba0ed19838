import { setImmediate } from "node:timers/promises";
import type { PoolClient } from "pg";
import type { Entry } from "../entry";
import { ENTRY_COLUMNS, queryFields, toTextRow, type Fields } from "../shared/entry-fields";
import { exportParts } from "../read/results/export-parts";
import type { Filter } from "../read/filter/filter";
import { QueryError } from "../shared/query-error";
import type { Reader } from "../read/filter/reader";
import { CURSOR_ROWS, hasCitus } from "../shared/citus";
import { all, sql, Sql } from "../shared/sql";
import { isInOrganizations, organizationsToRead } from "../read/filter/scope";
import { hiddenIn, showEntry } from "../read/filter/tenant-view";
import { whereClause } from "../read/filter/where";

// Small enough to fit a socket's buffer, and to keep other requests waiting only a few milliseconds.
const BATCH_SIZE = 200;
const FETCH = new Sql([`fetch ${BATCH_SIZE} from snapshot`], []);

/** So that one customer cannot take every connection, nor all of them the operator's last. */
const CUSTOMER_EXPORTS = { each: 2, together: 3 };
/** The tenants whose customers have a snapshot open, once for each. */
const exporting: string[] = [];

/** Returns a function that gives the place up. */
function takePlace(scope: Reader["scope"]): () => void {
  const [tenant] = scope.organizationIds;
  if (!tenant || !hiddenIn(scope)) return () => {};
  const own = exporting.filter((id) => id === tenant).length;
  if (own >= CUSTOMER_EXPORTS.each || exporting.length >= CUSTOMER_EXPORTS.together)
    throw new QueryError("Other exports are running. Try again when one ends.", 429);
  exporting.push(tenant);
  return () => void exporting.splice(exporting.indexOf(tenant), 1);
}

/** The entries that matched at one instant, newest first. It holds a connection until closed. */
export interface Snapshot {
  /** The next batch; an empty one at the end. */
  read(): Promise<Entry[]>;
  close(): void;
}

/** Reads through one cursor. If it reaches `limit`, it returns the condition for the entries after that. */
async function* readCursor(
  client: PoolClient,
  where: Sql,
  limit: number | null,
): AsyncGenerator<Fields[], Sql | undefined> {
  await client.query(
    sql`declare snapshot no scroll cursor for
        select ${ENTRY_COLUMNS} from trailbook_audit.entries where ${where}
        order by created_at desc, id desc limit ${limit}`.toQuery(),
  );
  let count = 0;
  let last: Fields = [];
  for (let isFull = true; isFull;) {
    const rows = await queryFields(client, FETCH);
    isFull = rows.length === BATCH_SIZE;
    count += rows.length;
    last = rows.at(-1) ?? last;
    if (rows.length > 0) yield rows;
  }
  await client.query("close snapshot");
  const [id, createdAt] = last;
  return count === limit
    ? sql`(created_at, id) < (${createdAt}::timestamptz, ${id}::uuid)`
    : undefined;
}

async function* batchesOf(
  client: PoolClient,
  parts: AsyncIterable<Sql>,
): AsyncGenerator<Fields[], void> {
  const limit = (await hasCitus(client)) ? CURSOR_ROWS : null;
  for await (const part of parts) {
    let rest: Sql | undefined;
    do rest = yield* readCursor(client, all([part, rest]), limit);
    while (rest);
  }
}

/** The first query takes it, not `begin`. On Citus, each connection to a worker takes its own. */
async function takeSnapshot(client: PoolClient, organizationIds: string[]): Promise<void> {
  await client.query(
    `begin isolation level repeatable read read only; set local jit = off;
     set local citus.max_adaptive_executor_pool_size = 1`,
  );
  await client.query(
    sql`select from trailbook_audit.logs where ${isInOrganizations(organizationIds)} limit 1`.toQuery(),
  );
}

export async function openSnapshot({ pool, scope }: Reader, filter: Filter): Promise<Snapshot> {
  // Throws for a bad filter, while that can still be answered with a status.
  whereClause(scope, filter);
  if (pool.totalCount - pool.idleCount + pool.waitingCount >= pool.options.max) {
    throw new QueryError(`${pool.options.max} exports are running. Try again when one ends.`, 429);
  }
  const leave = takePlace(scope);
  const client = await pool.connect().catch((error: unknown) => {
    leave();
    throw error;
  });
  let isClosed = false;
  const close = (): void => {
    if (isClosed) return;
    isClosed = true;
    leave();
    // Dropping the connection ends the transaction, even in the middle of a fetch.
    client.release(true);
  };
  // The server hangs up on a download that stalls, and nobody is reading then to notice.
  client.once("error", close);
  const closeAndThrow = (error: unknown): never => {
    close();
    throw error;
  };

  await takeSnapshot(client, organizationsToRead(scope, filter.organization_id)).catch(
    closeAndThrow,
  );
  const batches = batchesOf(client, exportParts(client, scope, filter));
  let next: ReturnType<typeof batches.next> | undefined;
  return {
    close,
    async read() {
      const { value: rows = [] } = await (next ?? batches.next()).catch(closeAndThrow);
      // The database fetches the next batch while this one is formatted. The next read gets its failure.
      next = batches.next();
      next.catch(close);
      // Yield to the event loop, or the next fetch would not be sent yet.
      await setImmediate();
      // Empty the array. Otherwise its settled promise keeps the rows in memory until a full
      // garbage collection.
      return rows.splice(0).map((fields) => showEntry(scope, toTextRow(fields)));
    },
  };
}
